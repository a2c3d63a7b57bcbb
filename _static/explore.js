// Connects the controls of each exploration to its precomputed frames.
// The frames are listed with the last control varying fastest.
"use strict";

function connectExploration(panel) {
  const image = panel.parentElement.querySelector("img");
  const frames = JSON.parse(panel.dataset.frames);
  const controls = [...panel.querySelectorAll("input, select")];
  const count = (control) => control.options?.length ?? Number(control.max) + 1;

  function update() {
    let frame = 0;
    for (const control of controls) {
      frame = frame * count(control) + Number(control.value);
      if (control.dataset.texts) {
        const text = JSON.parse(control.dataset.texts)[control.value];
        control.setAttribute("aria-valuetext", text);
        control.nextElementSibling.textContent = text;
      }
    }
    image.src = frames[frame];
  }

  // Fetch the frames as the figure nears the screen, so that no move waits for the network.
  const observer = new IntersectionObserver(
    (entries) => {
      if (entries.some((entry) => entry.isIntersecting)) {
        observer.disconnect();
        panel.preloaded = frames.map((src) => Object.assign(new Image(), { src }));
      }
    },
    { rootMargin: "600px" },
  );
  observer.observe(panel);

  panel.addEventListener("input", update);
  for (const control of controls) control.disabled = false;
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".exploration .controls").forEach(connectExploration);
});
