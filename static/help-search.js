// Searches the index that MkDocs writes. MkDocs' own script takes "1/x^2" or "a:b" for its syntax.
(async () => {
  const MOST = 20;
  const status = document.getElementById("found");
  const query = new URLSearchParams(location.search).get("q")?.trim() ?? "";
  document.querySelector("[name=q]").value = query;
  if (!query) {
    status.textContent = "Type a word, or the code of a finding, in the box above.";
    return;
  }

  const { docs } = await (await fetch("search/search_index.json")).json();
  const pageOf = (part) => docs.find((one) => one.location === part.location.split("#")[0]);
  // The index has each page whole, and again by its headings.
  const parts = docs.filter((one) => one.location.includes("#") && !one.location.startsWith("contributing/"));
  lunr.tokenizer.separator = /[\s\-/(),;:]+/;
  const index = lunr(function () {
    this.field("title", { boost: 5 });
    this.field("text");
    this.metadataWhitelist = ["position"];
    parts.forEach((part, id) => this.add({ id, title: part.title, text: part.text }));
  });

  const words = lunr.tokenizer(query).map((word) => lunr.trimmer(word))
    .filter((word) => word.toString() && lunr.stopWordFilter(word)).map(String);
  const search = (options) => (words.length ? index.query((q) => q.term(words, { ...options })) : []);
  const hits = [
    { presence: lunr.Query.presence.REQUIRED },
    { wildcard: lunr.Query.wildcard.TRAILING },
  ].map(search).find((found) => found.length) ?? [];

  function excerpt(text, hit) {
    const places = Object.values(hit.matchData.metadata).flatMap((word) => word.text?.position ?? []);
    const first = places.length ? Math.min(...places.map(([start]) => start)) : 0;
    const start = first > 60 ? text.lastIndexOf(" ", first - 60) + 1 : 0;
    const end = text.indexOf(" ", start + 220);
    return (start ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
  }

  const element = (name, properties) => Object.assign(document.createElement(name), properties);
  for (const hit of hits.slice(0, MOST)) {
    const part = parts[hit.ref];
    const page = pageOf(part).title;
    const item = element("li");
    item.append(
      element("a", { href: part.location, textContent: part.title }),
      element("span", { className: "muted", textContent: page === part.title ? "" : ` · ${page}` }),
      element("p", { textContent: excerpt(part.text, hit).replace(/ ([.,;:])/g, "$1") }),
    );
    document.getElementById("results").append(item);
  }
  status.textContent = hits.length
    ? `${hits.length > MOST ? `The best ${MOST} of ` : ""}${hits.length} found for “${query}”.`
    : `Nothing found for “${query}”. Try another word, or the contents.`;
})();
