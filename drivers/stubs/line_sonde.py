"""A sonde that prints lines. When polled it behaves as the DCP adapter of a YSI EXO does."""

from collections.abc import Iterable

from drivers.stubs.serial_device import StubSerialDevice


class StubLineSonde(StubSerialDevice):
    """Without `poll`, each `measure` prints a line. With it, the latest is printed in answer to that command."""

    def __init__(
        self,
        baud: int | None = None,
        *,
        separator: str = ",",
        line_end: str = "\r\n",
        poll: str | None = None,
        echo: bool = False,
        prompt: str = "",
    ) -> None:
        super().__init__(baud)
        self.powered = True
        self.commands: list[str] = []
        self._separator, self._line_end, self._poll = separator, line_end, poll and poll.strip()
        self._echo, self._prompt = echo, prompt
        self._line = ""
        self._typed = b""

    def measure(self, fields: Iterable[float | str]) -> None:
        """A number is printed with three decimals, and text as it is."""
        self._line = self._separator.join(each if isinstance(each, str) else f"{each:.3f}" for each in fields)
        if self._poll is None:
            self._print(self._line + self._line_end)

    def receive(self, data: bytes) -> None:
        """A command ends in CR, and LF is ignored."""
        *commands, self._typed = (self._typed + data.replace(b"\n", b"")).split(b"\r")
        for command in (each.decode("latin-1") for each in commands if self.powered):
            self.commands.append(command)
            if self._echo:
                self._print(command + self._line_end)
            if self._poll is not None:
                answer = {self._poll: self._line, "setecho 0": "OK"}.get(command, "?Command")
                self._print(answer + self._line_end + self._prompt)
            self._echo &= command != "setecho 0"

    def _print(self, text: str) -> None:
        if self.powered:
            self.send(text.encode("latin-1"))
