"use strict";

// The controls only set attributes and variables; the style sheet does the drawing.
function setUp(viewer) {
  const panes = [...viewer.querySelectorAll(".pane")];
  const buttons = [...viewer.querySelectorAll("button")];
  const zoomInput = viewer.querySelector("[name=zoom]");
  const readout = viewer.querySelector(".controls small");
  // Zooming centres on this pixel: the largest difference, until another is clicked.
  let focus = { x: Number(viewer.dataset.x), y: Number(viewer.dataset.y) };
  const zoom = () => 2 ** zoomInput.valueAsNumber;

  function update() {
    viewer.style.setProperty("--zoom", zoom());
    viewer.querySelector("output").value = zoom() < 1 ? `1/${1 / zoom()}×` : `${zoom()}×`;
    for (const pane of panes) {
      pane.scrollLeft = (focus.x + 0.5) * zoom() - pane.clientWidth / 2;
      pane.scrollTop = (focus.y + 0.5) * zoom() - pane.clientHeight / 2;
    }
  }

  function pixelUnder(event, pane) {
    const { left, top } = pane.firstElementChild.getBoundingClientRect();
    return {
      x: Math.floor((event.clientX - left) / zoom()),
      y: Math.floor((event.clientY - top) / zoom()),
    };
  }

  for (const button of buttons) {
    button.addEventListener("click", () => {
      viewer.dataset.mode = button.value;
      buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
      update();
    });
  }
  for (const pane of panes) {
    pane.addEventListener("scroll", () => {
      if (pane.clientWidth === 0) return;
      for (const other of panes.filter((other) => other !== pane)) {
        other.scrollTo(pane.scrollLeft, pane.scrollTop);
      }
    });
    pane.firstElementChild.addEventListener("pointermove", (event) => {
      const { x, y } = pixelUnder(event, pane);
      readout.textContent = `(${x}, ${y}): click to zoom in, shift-click to zoom out`;
    });
    pane.firstElementChild.addEventListener("click", (event) => {
      focus = pixelUnder(event, pane);
      zoomInput.stepUp(event.shiftKey ? -1 : 1);
      update();
    });
  }
  viewer.querySelector("[name=swipe]")?.addEventListener("input", (event) => {
    viewer.style.setProperty("--swipe", `${event.target.value}%`);
  });
  zoomInput.addEventListener("input", update);

  // Start at the largest zoom, up to 1, at which three pictures fit side by side.
  const width = Number(viewer.style.getPropertyValue("--width"));
  zoomInput.value = Math.min(0, Math.floor(Math.log2(viewer.clientWidth / 3 / width)));
  update();
}

document.querySelectorAll(".viewer").forEach(setUp);
