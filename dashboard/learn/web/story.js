// The words beside a map: how the algorithm works, or what one member did in this iteration.
import { clamp, html, write } from "./dom.js";
import { toneOf } from "./marks.js";

function numberBox(label, least, most, onChange) {
  const box = html("input", { type: "number", min: least, max: most, step: 1, "aria-label": label });
  box.onchange = () => {
    box.value = clamp(Math.round(box.value), least, most);
    onChange(+box.value);
  };
  return box;
}

export class StoryView {
  constructor(lane, { pick, goTo, findRare }) {
    this.lane = lane;
    this.member = numberBox(lane.noun, 1, lane.population, (number) => pick(number - 1));
    this.iteration = numberBox("Iteration", 0, lane.last, goTo);
    const rare = lane.rare.length > 0 && html("button", { class: "text-button", onclick: findRare }, `Find ${lane.rarity}`);
    const choices = [html("label", {}, lane.noun, this.member), html("label", {}, "at iteration", this.iteration), rare];
    this.words = html("div", { class: "words", "aria-live": "polite", tabindex: 0 });
    const attributes = { class: "story", style: `--lane: ${lane.colour}`, "aria-label": `How ${lane.name} moves` };
    this.node = html("section", attributes, html("header", {}, ...choices), this.words);
  }

  draw({ member, iteration, story, told, waiting }) {
    for (const [box, value] of [[this.member, member + 1], [this.iteration, iteration]]) {
      if (box.shown !== value) box.value = box.shown = value;
    }
    this.words.classList.toggle("waiting", waiting);
    if (waiting) return;
    const key = story.map((step) => step.text).join();
    if (key !== this.shown) {
      this.shown = key;
      this.steps = story.map((_, index) => html("li", { class: toneOf(index, story.length) }));
      this.steps.forEach((item, index) => write(item, story[index].text));
      const hint = html("p", { class: "hint" }, "Click a dot, or step, to see one move drawn and explained.");
      this.words.replaceChildren(...(story.length ? [html("ol", {}, ...this.steps)] : [html("p", {}, this.lane.primer), hint]));
    }
    this.steps.forEach((item, index) => item.classList.toggle("untold", told <= index));
  }
}
