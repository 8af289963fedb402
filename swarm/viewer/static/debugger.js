// The debugger's controls. Requests go one after another, and most are commands of the terminal's debugger.

let queue = Promise.resolve(), pending = 0, running = false, standing = null;

/** Resolves to the answer, or to null after an error, which it shows. */
function ask(body) {
  document.body.ariaBusy = ++pending > 0;
  queue = queue.then(async () => {
    const answer = await request(withToken("/debugger"), body);
    try {
      if (answer.error) say(answer.error, true);
      else if (answer.content) showStanding(answer);
      if (body.line && (answer.error || answer.said)) transcribe(`(swarm) ${body.line}\n${answer.error ? `${answer.error}\n` : answer.said}`);
    } catch (error) {
      reportError(error); // later requests must still go
    }
    setTimeout(() => (document.body.ariaBusy = --pending > 0));
    return answer.error ? null : answer;
  });
  return queue;
}

const command = (line) => ask({ do: "command", line });

function transcribe(text) {
  const output = byId("output");
  output.textContent = (output.textContent + text).slice(-100_000);
  output.scrollTop = output.scrollHeight;
}

function showStanding(answer) {
  const remarks = answer.said.split("\n").filter((line) => line && line !== answer.position);
  if (state.overlay) byId("mode").value = state.overlay.modeBefore;
  if (state.overlay) state.chosen = state.overlay.chosenBefore;
  standing = answer;
  state.overlay = null;
  byId("choice").replaceChildren();
  say(answer.done ? `${remarks.join(" ")} The debugger has quit.` : [answer.position, ...(remarks.length === 1 ? remarks : [])].join(" · "));
  show(answer.content, answer.cycle);
  keepingFocus(drawInspectors);
}

/** Runs until a breakpoint, the end or a pause. `cycles` says how far to go between two pictures. */
async function runOn(cycles, pause) {
  if (running) {
    running = false;
    return request(withToken("/pause"), {});
  }
  showPlaying((running = true));
  while (running) {
    const answer = await ask({ do: "play", cycles: cycles() });
    if (!answer || answer.stopped || answer.ended) break;
    await new Promise((resume) => setTimeout(resume, pause));
  }
  showPlaying((running = false));
}

async function startDebugging() {
  Object.assign(controls, {
    seek: (cycle) => pending < 2 && command(`goto ${cycle}`),
    stepCycle: (by) => command(by > 0 ? "cycle" : `goto ${Math.max(1, standing.cycle - (standing.position.includes(", message 1:") ? 1 : 0))}`),
    stepMessage: (by) => command(by > 0 ? "step" : "back"),
    chooseMessage: inspectMessage,
    togglePlay: () => runOn(() => Math.ceil(state.cycle / 24), 80),
  });
  byId("continue").onclick = () => runOn(() => 2 ** 52, 0);
  setUpInspectors();
  say("Setting the debugger up…");
  const first = address.get("debug")?.split("\n");
  if (first) history.replaceState(null, "", withToken("/", { debug: "" })); // reloading must not start it again
  if (!first?.[0]) return command("where");
  await ask({ do: "attach", line: /^goto \d+$/.test(first[0]) ? first[0] : "where" });
  if (first[1]?.startsWith("break ")) for (const line of [first[1], "continue", "delete"]) command(line);
}
