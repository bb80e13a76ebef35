// Clicks through every result of the report, and notes on <body> what each one showed.
window.addEventListener("load", async () => {
  const click = (element) => {
    element.click();
    return new Promise((resolve) => setTimeout(resolve, 100));
  };
  const shown = {};
  for (const category of Object.keys(categories)) {
    await click([...document.querySelectorAll("li a")].find((a) => a.innerText === category));
    for (const row of document.querySelectorAll("tbody tr")) {
      const view = row.querySelector("a");
      if (view.hasAttribute("download")) continue;
      await click(view);
      const image = document.querySelector("img[src^='data:image/png']");
      const page = document.querySelector("iframe") && "page";
      shown[row.cells[0].innerText] = page || image?.naturalWidth;
    }
    await click(document.querySelector("nav ol a"));
  }
  document.body.dataset.shown = JSON.stringify(shown);
});
