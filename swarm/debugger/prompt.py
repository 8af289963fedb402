"""Where the debugger's commands come from: a terminal with completion, or a script."""

import sys
from collections.abc import Iterable, Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from swarm.debugger.shell import Shell

PROMPT = "(swarm) "
_REPEATED = ("step", "s", "cycle", "n", "back", "move")  # by an empty line


class Words(Completer):
    """Completes the word under the cursor."""

    def __init__(self, shell: Shell) -> None:
        self.shell = shell

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        *before, begun = document.text_before_cursor.lstrip().split(" ")
        words = self.shell.completions([word for word in before if word])
        return (Completion(word, -len(begun)) for word in words if word.lower().startswith(begun.lower()))


def typed(shell: Shell) -> Iterator[str]:
    session, last = PromptSession[str](PROMPT, completer=Words(shell), complete_while_typing=False), ""
    while True:
        try:
            line = session.prompt().strip() or last
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        last = line if line.partition(" ")[0] in _REPEATED else ""
        yield line


def piped() -> Iterator[str]:
    return (line.decode("utf-8-sig", errors="replace").strip() for line in sys.stdin.buffer)
