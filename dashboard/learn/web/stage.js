// All that the player shows, laid out to fit the screen.
import { Chart } from "./chart.js";
import { clamp, html } from "./dom.js";
import { MapView } from "./map.js";
import { StoryView } from "./story.js";
import { Transport, mapKey } from "./transport.js";
import { Triangles } from "./triangles.js";

// Pixels that the play controls and the key need under the maps.
const CONTROLS_HEIGHT = 88;

export class Stage {
  constructor(player, { terrain, lanes, charts, flags }) {
    this.flags = flags;
    this.maps = lanes.map((lane, side) => new MapView(terrain, lane, (member) => player.pick(side, member)));
    this.charts = charts.map((spec) => (spec.corners ? new Triangles(spec) : new Chart(spec, player.timeline, (to) => player.seek(to))));
    this.transport = new Transport(player, flags);
    this.stories = lanes.map((lane, side) => {
      const pick = (member) => player.pick(side, member);
      return new StoryView(lane, { pick, goTo: (iteration) => player.goTo(side, iteration), findRare: () => player.findRare(side) });
    });
    const group = (name, views) => html("div", { class: name }, ...views.map((view) => view.node));
    const parts = [group("maps", this.maps), this.transport.node, mapKey(terrain, lanes), group("charts", this.charts), group("stories", this.stories)];
    const className = `stage ${lanes.length > 1 ? "race" : "solo"} ${charts.length > 2 ? "three-charts" : ""}`;
    this.node = html("div", { class: className }, ...parts);
  }

  /** Size the maps so that the controls are in view before any scrolling, where the page allows it. */
  layOut(reels, host) {
    let top = this.node.getBoundingClientRect().top;
    const full = this.node.parentNode.matches(":fullscreen");
    for (let parent = host; parent && !full; parent = parent.parentElement) top += parent.scrollTop;
    const further = top > innerHeight * 0.6 ? 130 : top;
    const words = full && this.maps.length > 1 ? innerHeight * 0.27 : 0;
    const room = innerHeight - (full ? 16 : further) - CONTROLS_HEIGHT - words;
    this.node.style.setProperty("--room", `${clamp(Math.floor(room), 340, 1400)}px`);
    for (const map of this.maps) map.measure();
    for (const chart of this.charts) chart.layOut(reels);
  }

  /** What to say over a map: how its search ended, or which stopping rule has fired last. */
  note(lane, side, { iteration }) {
    if (iteration === lane.last) return lane.ending;
    return (side === 0 && this.flags.findLast((flag) => flag.iteration <= iteration)?.label) || "";
  }

  /** Returns whether anything is still in motion. */
  draw(player, { gliding, told, elapsed }) {
    const { reels, time, members, zoomed, explaining, wanted } = player;
    const scenes = reels.map((reel) => reel.sceneAt(time, gliding));
    const moving = reels.map(({ lane }, side) => {
      // During a step, the story is that of the frame on which it will end.
      const frame = reels[side].frameAt(player.glide?.to ?? time);
      const waiting = lane.member !== members[side] || wanted?.side === side;
      const story = explaining && !waiting ? frame.story : [];
      const iteration = wanted?.side === side ? wanted.iteration : frame.iteration;
      this.stories[side].draw({ member: members[side], iteration, story, told, waiting });
      return this.maps[side].draw(scenes[side], { story, told, zoomed, elapsed, note: this.note(lane, side, scenes[side].frame) });
    });
    for (const chart of this.charts) chart.draw(time, scenes);
    this.transport.draw(player);
    this.node.classList.toggle("telling", explaining);
    return moving.includes(true);
  }
}
