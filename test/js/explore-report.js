// Usage: explore-report.js CHROMIUM REPORT. Zooms into a report's first injected fault, by mouse and by keyboard, and
// prints as JSON what the page shows after each step.
import { withBrowser } from "./browser.js";

// This runs inside the page.
function read() {
  const view = document.querySelector(".view");
  const all = (selector) => [...view.querySelectorAll(selector)];
  const number = (name) => Number(view.querySelector(".stack").style.getPropertyValue(name));
  return {
    from: number("--from"),
    to: number("--to"),
    values: Object.fromEntries(all("[data-column]").map((output) => [output.dataset.column, output.textContent])),
    limitedBy: Object.fromEntries(all("[data-limited-by]").map((output) => [output.dataset.limitedBy, output.textContent])),
    states: Object.fromEntries(all("[data-row]").map((row) => [row.querySelector(".name").textContent, row.querySelector("output").textContent])),
    happening: view.querySelector(".happening").textContent,
    place: ["cx", "cy"].map((name) => view.querySelector(".vehicle").getAttribute(name)).join(" "),
    pictures: all(".lane canvas").map((canvas) => canvas.toDataURL().length),
  };
}

await withBrowser(async (open) => {
  const steps = {};
  const viewport = { width: 1280, height: 2400 };

  const { page, complaints } = await open({ viewport });
  steps.whole = await page.evaluate(read);
  const [fault, lane] = [await page.locator(".injected a").first().boundingBox(), await page.locator(".lane .frame").first().boundingBox()];
  const y = lane.y + lane.height / 2;
  await page.mouse.move(fault.x, y);
  await page.mouse.down();
  await page.mouse.move(fault.x + fault.width, y, { steps: 3 });
  await page.mouse.up();
  await page.mouse.move(lane.x + lane.width / 2, y);
  steps.mouse = await page.evaluate(read);
  await page.mouse.dblclick(lane.x + lane.width / 2, y);
  steps.undone = await page.evaluate(read);

  // The first row of the table of outages leads into the fault.
  const { page: typed, complaints: more } = await open({ viewport });
  const tabTo = async (selector) => {
    for (let presses = 0; presses < 100 && !(await typed.evaluate((wanted) => document.activeElement.matches(wanted), selector)); presses++) {
      await typed.keyboard.press("Tab");
    }
  };
  await tabTo('td[data-label="sensor"] a');
  await typed.keyboard.press("Enter");
  steps.link = await typed.evaluate(read);
  for (const key of ["ArrowRight", "ArrowRight", "ArrowRight", "+"]) {
    await typed.keyboard.press(key);
  }
  steps.keys = await typed.evaluate(read);
  return { steps, complaints: [...complaints, ...more] };
});
