// Opens a page from disk in a browser that can reach no other host.
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

// withBrowser prints as JSON what use returns. Its open takes the options of a page, and gives the page and a list
// that collects its errors and whatever it tries to load.
export async function withBrowser(use) {
  const [executablePath, path] = process.argv.slice(2);
  const url = pathToFileURL(path).href;
  const browser = await chromium.launch({ executablePath, args: ["--host-resolver-rules=MAP * ~NOTFOUND"] });
  const open = async (options) => {
    const [page, complaints] = [await browser.newPage(options), []];
    page.setDefaultTimeout(120_000);
    page.on("console", (message) => complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(error.stack));
    page.on("request", (request) => request.url() !== url && complaints.push(`it loads ${request.url()}`));
    await page.goto(url);
    if (options.javaScriptEnabled !== false) {
      await page.waitForSelector("body:not(:has(.time:not(.scripted)))");
    }
    return { page, complaints };
  };
  try {
    console.log(JSON.stringify(await use(open)));
  } finally {
    await browser.close();
  }
}
