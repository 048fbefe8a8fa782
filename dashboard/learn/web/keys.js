// The keyboard. Keys work inside the player, and anywhere on the page while no other control has the focus.
import { clamp } from "./dom.js";
import { SPEEDS } from "./transport.js";

const changeSpeed = (player, by) => player.setSpeed(SPEEDS[clamp(SPEEDS.indexOf(player.speed) + by, 0, SPEEDS.length - 1)]);

const ACTIONS = {
  " ": (player) => player.toggle(),
  ArrowRight: (player) => player.step(1),
  ArrowLeft: (player) => player.step(-1),
  Home: (player) => player.seek(0),
  End: (player) => player.seek(1),
  "+": (player) => changeSpeed(player, 1),
  "=": (player) => changeSpeed(player, 1),
  "-": (player) => changeSpeed(player, -1),
  n: (player) => player.nextMember(1),
  p: (player) => player.nextMember(-1),
  z: (player) => player.toggleZoom(),
  f: (player) => player.toggleScreen(),
};

export function handleKey(player, event) {
  const action = ACTIONS[event.key] ?? ACTIONS[event.key?.toLowerCase()];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  const [target] = event.composedPath();
  const typing = target.matches("input:not([type=range]), select");
  const pressing = event.key === " " && target.matches("button");
  const ours = player.node.contains(target) ? !typing && !pressing : target.contains(player.host);
  if (!ours) return;
  event.preventDefault();
  action(player);
}
