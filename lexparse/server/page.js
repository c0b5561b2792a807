// The page sends its text to /parse or /find, and shows the pictures that come back.
// Text reaches the page only through `textContent`, or inside a picture that the server has escaped.

const [form, text, request, named, model, token, error, status, sentences] = [
  "form", "text", "request", "named", "model", "token", "error", "status", "sentences",
].map((id) => document.getElementById(id));

let underWay = new AbortController();

function element(name, className, ...children) {
  const made = Object.assign(document.createElement(name), { className });
  made.append(...children);
  return made;
}

function counted(number, singular, plural = `${singular}s`) {
  return `${number} ${number === 1 ? singular : plural}`;
}

// Call a route, by POST if there are fields. A refusal is thrown with the server's message.
async function call(route, signal, fields) {
  const headers = token.value ? { Authorization: `Bearer ${token.value}` } : {};
  const post = fields && { method: "POST", body: JSON.stringify(fields) };
  const response = await fetch(route, { headers, signal, ...post });
  if (response.ok) return response.json();
  if (response.status === 401) {
    token.parentElement.hidden = false;
    token.focus();
    throw new Error("This server needs its token.");
  }
  const isJson = response.headers.get("Content-Type") === "application/json";
  throw new Error(isJson ? (await response.json()).error : await response.text());
}

async function loadChoices(signal) {
  const names = Object.keys((await call("models", signal)).models);
  model.replaceChildren(...names.map((name) => new Option(name, name)));
  model.parentElement.hidden = names.length < 2;
  const fields = (await call("openapi.json", signal)).paths["/find"].post.requestBody.content["application/json"];
  named.replaceChildren(...fields.schema.properties.request.examples.map((name) => new Option(name)));
}

function describeWord(word, words) {
  const head = word.head ? `${word.label} of “${words[word.head - 1].word}”` : "the root";
  const facts = [word.lemma && `lemma ${word.lemma}`, word.upos, word.xpos, word.feats?.replaceAll("|", ", ")];
  const arc = `“${word.word}” is ${head}, with probability ${word.head_probability.toFixed(2)}`;
  return [arc, ...facts].filter(Boolean).join(" · ");
}

function describeMatch(match, words) {
  const nodes = Object.entries(match.nodes).flatMap(([name, at]) => (at ? `${name} = ${words[at - 1].word}` : []));
  return nodes.join(", ") + (match.probability == null ? "" : ` (${match.probability.toFixed(2)})`);
}

// Make a picture's words usable by keyboard: Tab stops at one of them, and the arrow keys move among them.
function wireWords(shapes, words, details) {
  shapes.forEach((shape, place) => {
    const description = describeWord(words[place], words);
    const others = [...shape.querySelectorAll(":scope > g > text")].map((line) => line.textContent);
    shape.setAttribute("role", "img");
    shape.setAttribute("aria-label", [description, ...others].join("; "));
    shape.setAttribute("tabindex", place ? -1 : 0);
    shape.addEventListener("pointerenter", () => (details.textContent = description));
    shape.addEventListener("focus", () => {
      details.textContent = description;
      shape.querySelector("rect").scrollIntoView({ block: "nearest", inline: "center" });
      for (const other of shapes) other.setAttribute("tabindex", other === shape ? 0 : -1);
    });
    shape.addEventListener("keydown", (event) => {
      const head = words[place].head - 1;
      const moves = { ArrowLeft: place - 1, ArrowRight: place + 1, ArrowUp: head, Home: 0, End: shapes.length - 1 };
      if (event.key in moves && !event.altKey) {
        event.preventDefault();
        shapes[moves[event.key]]?.focus();
      }
    });
  });
}

function figureOf(sentence, index) {
  const picture = new DOMParser().parseFromString(sentence.svg, "image/svg+xml").documentElement;
  const shapes = [...picture.querySelectorAll(".lexparse-word")];
  const details = element("p", "details");
  const caption = element("figcaption", "", element("b", "", `${index + 1} `), element("bdi", "", sentence.text));
  const figure = element("figure", "", caption, element("div", "picture", picture), details);
  wireWords(shapes, sentence.words, details);
  if (sentence.matches) {
    const lines = sentence.matches.map((match) => element("li", "", describeMatch(match, sentence.words)));
    caption.after(element("ul", "matches", ...lines));
    for (const at of sentence.matches.flatMap((match) => Object.values(match.nodes))) {
      shapes[at - 1]?.classList.add("found");
    }
  }
  return figure;
}

async function parse() {
  underWay.abort();
  const { signal } = (underWay = new AbortController());
  status.textContent = "Parsing…";
  try {
    if (!model.length) await loadChoices(signal);
    const fields = { text: text.value, model: model.value, confidence: true, svg: true };
    if (request.value.trim()) fields.request = request.value.trim();
    const answer = await call(fields.request ? "find" : "parse", signal, fields);
    const matches = answer.sentences.flatMap((sentence) => sentence.matches ?? []);
    const found = fields.request ? `${counted(matches.length, "match", "matches")} in ` : "";
    sentences.replaceChildren(...answer.sentences.map(figureOf));
    error.textContent = "";
    status.textContent = `${found}${counted(answer.sentences.length, "sentence")}.`;
  } catch (failure) {
    if (signal.aborted) return;
    sentences.replaceChildren();
    status.textContent = "";
    error.textContent = failure.message;
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  parse();
});
text.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});
model.addEventListener("change", parse);
parse();
