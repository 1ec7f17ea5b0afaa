// Usage: measure-report.js CHROMIUM REPORT. Loads a report wide and narrow, and prints what the browser
// laid out as JSON.
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

// This runs inside the page.
function measure() {
  const shown = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.getClientRects().length > 0);
  const drawn = (selector) => shown(selector).filter((path) => path.getBoundingClientRect().width > 20).length;
  const width = document.documentElement.clientWidth;
  const labels = shown("svg text").map((label) => label.getBoundingClientRect());
  const views = [...document.querySelectorAll(".view")];

  return {
    firstText: document.body.innerText.split("\n")[0],
    headings: shown("h2").map((heading) => heading.textContent),
    overflow: document.documentElement.scrollWidth - width,
    labelsOutside: labels.filter((box) => box.left < 0 || box.right > width).length,
    smallestLabel: Math.min(...labels.map((box) => box.height)),
    trackLines: drawn(".track path"),
    sensorRows: shown(".timeline .row").length,
    envelopes: drawn(".error .envelope"),
    sweepLines: drawn(".sweep path:not(.tolerance)"),
    viewsByTab: shown("nav label").map((tab) => {
      tab.click();
      return shown(".view").map((view) => views.indexOf(view));
    }),
  };
}

const [executablePath, report] = process.argv.slice(2);
const url = pathToFileURL(report).href;
const browser = await chromium.launch({ executablePath, args: ["--host-resolver-rules=MAP * ~NOTFOUND"] });
try {
  const layouts = [];
  for (const width of [1280, 360]) {
    const page = await browser.newPage({ viewport: { width, height: 900 } });
    const complaints = [];
    page.on("console", (message) => complaints.push(message.text()));
    page.on("request", (request) => request.url() !== url && complaints.push(`it loads ${request.url()}`));

    await page.goto(url, { timeout: 120_000 });
    layouts.push({ ...(await page.evaluate(measure)), complaints });
  }
  console.log(JSON.stringify(layouts));
} finally {
  await browser.close();
}
