// While a long quote is issued or previewed, show how many of its design sheets are done.
"use strict";

{
  const notice = document.getElementById("printing");
  const address = `${document.getElementById("work").getAttribute("action")}/printing`;
  // The lines are worked out first, so the sheets of a preview may start late.
  const QUIET_POLLS = 30;
  let timer = null;

  const stop = () => {
    clearTimeout(timer);
    timer = null;
    notice.hidden = true;
  };

  const poll = (quiet) => {
    const mine = timer = setTimeout(async () => {
      const now = await fetch(address).then((response) => response.json()).catch(() => null);
      if (timer !== mine) return;
      if (!now?.sheets) return notice.hidden && quiet > 0 ? poll(quiet - 1) : stop();
      notice.querySelector("span").textContent = `Making the PDF: ${now.done} of ${now.sheets} design sheets are done.`;
      Object.assign(notice.querySelector("progress"), {max: now.sheets, value: now.done});
      notice.hidden = false;
      poll(quiet);
    }, 700);
  };

  const start = (quiet) => {
    stop();
    poll(quiet);
  };
  const issuing = (event) => event.detail.requestConfig?.parameters.do === "issue";
  document.addEventListener("htmx:beforeRequest", (event) => issuing(event) && start(Infinity));
  document.addEventListener("htmx:afterRequest", (event) => issuing(event) && stop());
  document.addEventListener("click", (event) => event.target.id === "preview" && start(QUIET_POLLS));
}
