// Dragging, clicking and the keys that do the same.

/** Degrees for a pixel of dragging, and for a key. */
const [PER_PIXEL, PER_KEY] = [0.4, 5];
/** A press that moves fewer pixels is a click. */
const SLACK = 4;
/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {Record<string, number | undefined>} */
const ZOOMS = { "+": 1.15, "=": 1.15, "-": 1 / 1.15 };

/**
 * @typedef {object} Actions
 * @property {(right: number, up: number) => void} orbit Moves the eye by so many degrees.
 * @property {(factor: number) => void} [zoom]
 * @property {(x: number, y: number) => void} [pick] At a place from 0 to 1, from the top left.
 * @property {(right: number, down: number) => void} [nudge] Picks a step beside the last point.
 */

/**
 * @param {HTMLElement} element
 * @param {Actions} actions
 */
export function addGestures(element, { orbit, zoom, pick, nudge }) {
  /** @type {{ id: number, x: number, y: number, isDrag: boolean } | null} */
  let press = null;
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    press = { id: event.pointerId, x: event.clientX, y: event.clientY, isDrag: false };
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (press?.id !== event.pointerId) return;
    const [right, down] = [event.clientX - press.x, event.clientY - press.y];
    if (!press.isDrag && Math.hypot(right, down) < SLACK) return;
    press = { ...press, x: event.clientX, y: event.clientY, isDrag: true };
    orbit(-right * PER_PIXEL, down * PER_PIXEL);
  });
  element.addEventListener("pointerup", (event) => {
    const { left, top, width, height } = element.getBoundingClientRect();
    if (press && !press.isDrag) pick?.((event.clientX - left) / width, (event.clientY - top) / height);
    press = null;
  });
  element.addEventListener("pointercancel", () => (press = null));

  element.addEventListener("keydown", (event) => {
    const [arrow, factor] = [ARROWS[event.key], ZOOMS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow && event.shiftKey && nudge) nudge(arrow[0], arrow[1]);
    else if (arrow) orbit(arrow[0] * PER_KEY, -arrow[1] * PER_KEY);
    else if (factor && zoom) zoom(factor);
    else if (event.key === "Enter" && pick) pick(0.5, 0.5);
    else return;
    event.preventDefault();
  });
  if (!zoom) return;
  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      zoom(2 ** (-Math.max(-100, Math.min(100, event.deltaY)) / 500));
    },
    { passive: false },
  );
}
