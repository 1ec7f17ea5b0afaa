// Usage: measure-report.js CHROMIUM REPORT. Loads a report on a desktop, on a phone, without scripts and as printed,
// and prints what the browser laid out as JSON.
import { withBrowser } from "./browser.js";

// This runs inside the page.
function measure() {
  const shown = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility());
  const drawn = (selector) => shown(selector).filter((path) => path.getBoundingClientRect().width > 20).length;
  const isPainted = (canvas) => new Set(new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size > 9;
  const width = document.documentElement.clientWidth;
  const labels = shown("svg text, td").map((label) => label.getBoundingClientRect());
  const views = [...document.querySelectorAll(".view")];

  return {
    firstText: document.body.innerText.split("\n")[0],
    overflow: document.documentElement.scrollWidth - width,
    labelsOutside: labels.filter((box) => box.left < 0 || box.right > width).length,
    smallestLabel: Math.min(...labels.map((box) => box.height)),
    hiddenRows: [...document.querySelectorAll("main > section tr:has(td)")].filter((row) => !row.checkVisibility()).length,
    trackLines: drawn(".track path"),
    deviceRows: shown("[data-row] .row").length,
    lanes: shown(".lane").length,
    paintedLanes: shown(".lane canvas").filter(isPainted).length,
    stillLanes: shown(".lane .plot:has(path)").length,
    sweepLines: drawn(".sweep path:not(.tolerance)"),
    viewsByTab: shown("nav label").map((tab) => {
      tab.click();
      return shown(".view").map((view) => views.indexOf(view));
    }),
  };
}

await withBrowser(async (open) => {
  const layouts = {};
  for (const [name, width] of Object.entries({ desktop: 1280, phone: 390, scriptless: 1280, printed: 720 })) {
    const { page, complaints } = await open({ viewport: { width, height: 900 }, javaScriptEnabled: name !== "scriptless" });
    await page.emulateMedia({ media: name === "printed" ? "print" : "screen" });
    if (name === "printed") {
      await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    }
    layouts[name] = { ...(await page.evaluate(measure)), complaints };
  }
  return layouts;
});
