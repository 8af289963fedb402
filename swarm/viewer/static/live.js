// Follows a run. The page asks for news when it is ready for them, so a slow browser only sees fewer.

function aimDebugLink() {
  const message = filtered[state.message], commands = message ? debugCommands(message) : [`goto ${state.cycle}`];
  byId("debug-here").href = withToken("/", { debug: commands.join("\n") });
}

async function startFollowing() {
  let version = 0;
  byId("follow").onchange = () => runs && byId("follow").checked && goTo(lastCycle);
  for (;;) {
    const began = performance.now(), reading = state.message !== null; // a chosen message must not slip away
    const news = document.hidden || reading ? null : await request(withToken("/news", { since: version }));
    if (news?.content) {
      version = news.version;
      show(news.content, byId("follow").checked ? undefined : state.cycle);
    }
    if (news) say(news.error || news.status || (news.ended ? `The run has ended, with the digest ${runs[0].result.digest}.` : "The run is under way."), Boolean(news.error));
    await new Promise((resume) => setTimeout(resume, Math.max(news?.gone ? 3000 : 400, 5 * Math.min(600, performance.now() - began))));
  }
}
