// Tabs, the gallery, composing, importing, the facts and the downloads.

import { ask, download, toBase64, token } from "./api.js";
import * as maps from "./maps.js";
import * as paint from "./paint.js";
import settings from "./settings.js";
import { HOME, byId, change, design, element, onChange, report, say, undo } from "./state.js";
import { aspect } from "./view.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

function openTab(chosen) {
  for (const tab of tabs) {
    tab.ariaSelected = tab === chosen;
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  // An editor starts from the catalog's entry, where that is of its kind.
  const editor = { "tab-paint": paint, "tab-maps": maps }[chosen.id], shown = design.fractal;
  if (editor && shown.source) ask("editable", design).then((form) => shown === design.fractal && editor.load(form), () => {});
}

tabs.forEach((tab, index) => {
  tab.onclick = () => openTab(tab);
  tab.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const next = tabs.at((index + step) % tabs.length);
    next.focus();
    openTab(next);
  };
});
openTab(byId(design.fractal.generator ? "tab-paint" : design.fractal.maps ? "tab-maps" : "tab-gallery"));

// Pictures load one at a time, which leaves the browser's other connections to the live view.
async function loadPictures(images) {
  for (const [image, name] of images) {
    image.src = `/api/gallery/${encodeURIComponent(name)}?token=${token}`;
    await image.decode().catch(() => {});
    while (byId("gallery").hidden || byId("view").dataset.quality !== "good") await new Promise((done) => setTimeout(done, 100));
  }
}

ask("gallery").then((entries) => {
  const images = entries.map(({ name, description, fractal }) => {
    const card = element("button", { title: description, onclick: () => change({ fractal, order: null }) });
    const image = element("img", { alt: "", width: 192, height: 160 });
    card.append(image, element("span", { textContent: name }));
    byId("cards").append(card);
    return [image, name];
  });
  loadPictures(images);
  for (const [id, start] of [["first", ""], ["second", "vicsek"]]) {
    byId(id).append(new Option("the current design", ""), ...entries.map(({ name }) => new Option(name, name, false, name === start)));
  }
  byId("compose-them").onclick = () => {
    const part = (id) => entries.find(({ name }) => name === byId(id).value)?.fractal ?? design.fractal;
    change({ fractal: { compose: ["first", "second"].map(part), repeats: ["first", "second"].map((id) => +byId(`${id}-times`).value) } });
  };
}, report);

byId("filter").oninput = ({ target }) => {
  for (const card of byId("cards").children) card.hidden = !`${card.textContent} ${card.title}`.toLowerCase().includes(target.value.toLowerCase());
};

async function read(name, bytes) {
  if (bytes.length > 2_000_000) return say("The studio reads files of up to 2 MB. The command line takes larger ones.");
  const notes = [];
  await ask("read", { name, data: toBase64(bytes) }, undefined, notes).then((fractal) => {
    change({ fractal });
    say(notes.map((note) => `Note: ${note}.`).join(" "));
  }, report);
}
const readFile = async (file) => file && read(file.name, new Uint8Array(await file.slice(0, 2_000_001).arrayBuffer()));
byId("read-text").onclick = () => read("pasted.txt", new TextEncoder().encode(byId("text").value));
byId("file").onchange = ({ target }) => readFile(target.files[0]);
ondragover = (event) => event.preventDefault();
ondrop = (event) => { event.preventDefault(); readFile(event.dataTransfer.files[0]); };

for (let order = 0; order <= 12; order++) byId("order").append(new Option(order));
byId("order").onchange = ({ target }) => change({ order: target.value ? +target.value : null });
byId("look").append(...settings.looks.map((name) => new Option(name)));
byId("look").onchange = ({ target }) => change({ look: target.value || null });
byId("home").onclick = () => change(HOME);
byId("undo").onclick = undo;
onkeydown = (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && !event.target.matches("input, textarea")) undo();
};

let describing, job;

async function describe() {
  byId("order").value = design.order ?? "";
  byId("look").value = design.look ?? "";
  describing?.abort();
  const { signal } = (describing = new AbortController());
  const facts = await ask("describe", design, signal).catch(() => ({}));
  if (signal.aborted) return;
  for (const id of ["dimension", "pieces", "printing"]) byId(id).textContent = facts[id] ?? "–";
  document.querySelector("[data-format=svg]").disabled = facts.space !== 2;
  document.title = `${facts.name ?? "design"} · fractal3d studio`;
}
onChange(describe);
describe();

function showJob(running) {
  byId("job").hidden = !running;
  byId("downloads").hidden = running;
}

byId("cancel").onclick = () => job.abort();
byId("downloads").onclick = async ({ target }) => {
  if (!target.dataset.format) return;
  job = new AbortController();
  byId("job-label").textContent = "starting";
  byId("job-progress").removeAttribute("value");
  showJob(true);
  byId("cancel").focus();
  try {
    const request = { ...design, format: target.dataset.format, aspect: Math.max(0.4, Math.min(3, aspect())) };
    const { name, notes, blob } = await download(request, ({ label, share }) => {
      byId("job-label").textContent = label;
      byId("job-progress").value = share;
    }, job.signal);
    const link = element("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    say(notes.join(" "));
  } catch (error) {
    report(error);
  }
  showJob(false);
  target.focus();
};
