const form = document.getElementById("filters");
if (form) {
  const sections = [...document.querySelectorAll("main section")].map((section) => ({
    section,
    findings: [...section.querySelectorAll("article")].map((article) => ({ article, text: null })),
  }));
  const apply = () => {
    const words = form.elements.text.value.toLowerCase().split(/\s+/).filter(Boolean);
    const choices = [...form.querySelectorAll("select")].filter((select) => select.value);
    let shown = 0;
    let all = 0;
    for (const { section, findings } of sections) {
      const before = shown;
      for (const finding of findings) {
        const { article } = finding;
        finding.text ??= `${section.firstChild.textContent} ${article.textContent}`.toLowerCase();
        const fits =
          choices.every(({ name, value }) => (article.dataset[name] ?? "").split("\n").includes(value)) &&
          words.every((word) => finding.text.includes(word));
        if (article.hidden === fits) article.hidden = !fits;
        shown += fits;
        all += 1;
      }
      if (section.hidden !== (shown === before)) section.hidden = shown === before;
    }
    form.querySelector("output").textContent = `${shown} of ${all}`;
  };
  let pending;
  form.addEventListener("input", () => {
    clearTimeout(pending);
    pending = setTimeout(apply, 120);
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  form.hidden = false;
}
