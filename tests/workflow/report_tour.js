// Clicks through every result of the report, and notes on <body> what each one showed.
window.addEventListener("load", async () => {
  // React draws in its own time, so each step waits for what it needs.
  const until = async (find) => {
    while (!find()) await new Promise((resolve) => setTimeout(resolve, 1));
    return find();
  };
  const all = (selector) => [...document.querySelectorAll(selector)];
  const displayed = () => document.querySelector("iframe, img[src^='data:image/png']");
  const shown = {};
  for (const category of Object.keys(categories)) {
    (await until(() => all("li a").find((link) => link.textContent === category))).click();
    await until(() => all("tbody tr").length);
    for (const row of all("tbody tr")) {
      const view = row.querySelector("a");
      if (view.hasAttribute("download")) continue;
      const previous = displayed()?.src;
      view.click();
      await until(() => displayed() && displayed().src !== previous);
      const isPage = displayed().tagName === "IFRAME";
      shown[row.cells[0].textContent] = isPage ? "page" : await until(() => displayed().naturalWidth);
    }
    document.querySelector("nav ol a").click();
    await until(() => !all("tbody tr").length);
  }
  document.body.dataset.shown = JSON.stringify(shown);
});
