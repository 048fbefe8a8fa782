// The component's entry. Streamlit calls it again whenever the data or the theme changes.
import { handleKey } from "./keys.js";
import { Player } from "./player.js";

const mounted = new WeakMap();

function mount(parentElement) {
  const player = new Player(parentElement.host);
  const listening = new AbortController();
  const observer = new ResizeObserver(() => requestAnimationFrame(() => player.layOut()));
  parentElement.append(player.node);
  observer.observe(player.node);
  // What stands above the player can come and go after it is drawn, and so change the room that it has.
  observer.observe(parentElement.host.closest(".stMainBlockContainer") ?? document.body);
  addEventListener("resize", () => player.layOut(), { signal: listening.signal });
  addEventListener("keydown", (event) => handleKey(player, event), { signal: listening.signal });
  const unmount = () => {
    observer.disconnect();
    listening.abort();
    player.node.remove();
    mounted.delete(parentElement);
  };
  return { player, unmount };
}

/** Streamlit passes on its colours but not the theme's name, so the theme is told by its text. */
function hasLightText(node) {
  const [red, green, blue] = getComputedStyle(node).color.match(/[\d.]+/g).map(Number);
  return red + green + blue > 384;
}

export default function ({ parentElement, data, setStateValue }) {
  if (!mounted.has(parentElement)) mounted.set(parentElement, mount(parentElement));
  const { player, unmount } = mounted.get(parentElement);
  player.node.classList.toggle("dark", hasLightText(player.node));
  player.load(data, (focus) => setStateValue("focus", focus));
  return unmount;
}
