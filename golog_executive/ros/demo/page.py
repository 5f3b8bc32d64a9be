"""The page's part in `golog demo --view`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.ros.clients.blocking import BlockingClient
from golog_executive.ros.demo.stage import EXECUTIVE, Stage, Story
from golog_executive.ros.viewing.live import live_page
from golog_executive.viewer.server import Address


class DemoPage:
    def __init__(self, address: Address, announce: Callable[[str], None]) -> None:
        self._address, self._announce = address, announce

    @contextmanager
    def served(self, client: BlockingClient, world: str, awaited: bool) -> Iterator[None]:
        """Serves the page. If it is `awaited`, goes on only once someone has opened it."""
        with live_page(client.node, EXECUTIVE, self._address, Path(world)) as page:
            self._announce(page.url)
            if awaited:
                print("The story begins when you open it.", flush=True)
                client.wait(lambda: page.board.watched)
            yield

    def watch(self, story: Story, stage: Stage) -> None:
        try:
            story.play(stage)
        except GologError as error:
            # The page may have removed a task that the story needs.
            stage.verified = False
            print(f"The story cannot go on: {error}", file=sys.stderr)
        with suppress(KeyboardInterrupt):
            print("The page still commands the robot; stop with Ctrl-C.", flush=True)
            stage.client.wait(lambda: False)
