// Which square of the map is in view. The map runs from 0 to 1 on both axes, with y upwards.
import { lerp, prefersStillness } from "./dom.js";

// Points arrive with seven digits, which is a pixel at about this size.
const LEAST_SPAN = 1e-4;
const EASING_MS = 110;

/** The square around some points, widened by a factor. */
export function viewAround(points, margin) {
  const [[left, right], [foot, top]] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  const span = Math.max(Math.max(right - left, top - foot) * margin, LEAST_SPAN);
  return { x: (left + right) / 2, y: (foot + top) / 2, span };
}

export const wholeMap = (...points) => viewAround([[0, 0], [1, 1], ...points], 1.05);

export class Camera {
  view = wholeMap();
  size = 1;

  /** Ease towards a view. Returns whether there is further to go. */
  approach(goal, elapsed) {
    const { x, y, span } = this.view;
    const distance = Math.hypot(goal.x - x, goal.y - y, goal.span - span) / goal.span;
    if (distance < 0.002 || prefersStillness()) {
      this.view = goal;
      return false;
    }
    const share = 1 - Math.exp(-elapsed / EASING_MS);
    this.view = { x: lerp(x, goal.x, share), y: lerp(y, goal.y, share), span: lerp(span, goal.span, share) };
    return true;
  }

  toScreen = ([x, y]) => {
    const scale = this.size / this.view.span;
    return [this.size / 2 + (x - this.view.x) * scale, this.size / 2 - (y - this.view.y) * scale];
  };

  /** The stretch of one axis that is in view. */
  reach(axis) {
    const middle = axis ? this.view.y : this.view.x;
    return [middle - this.view.span / 2, middle + this.view.span / 2];
  }
}
