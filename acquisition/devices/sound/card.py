"""A sound card as a source."""

import os
from collections import deque
from contextlib import ExitStack
from datetime import datetime

import numpy as np

from acquisition.devices.continuity import LossDetector, loss_message
from acquisition.devices.read_ahead import BLOCK_SECONDS, BUFFER_SECONDS, WAIT_SECONDS
from acquisition.devices.sound import host_apis
from acquisition.devices.sound.choice import (
    card_name,
    choose_device,
    choose_rate,
    names_asio,
    notes_on_host_api,
)
from acquisition.devices.sound.inventory import seen_by_asio_streams
from acquisition.devices.sound.portaudio import ASIO_SWITCH, PortAudio
from acquisition.devices.sound.settings import SoundCardSettings
from acquisition.source import Block, Channel, Source, SourceError, SourceLost, StreamInfo

# A converter's last code lies a step inside full scale.
_LIMITS = (-0.999, 0.999)
_HOST_BUFFER_SECONDS = 0.06
_NO_FRAMES_SECONDS = 3.0
_ZEROS_SECONDS = 1.0
_NOTHING_WHOLE_SECONDS = 5.0


class SoundCard(Source):
    """Inputs of a sound card, in fractions of full scale."""

    def __init__(self, settings: SoundCardSettings) -> None:
        self.settings = settings
        self._stream: _Stream | None = None
        self._messages: deque[str] = deque()

    def open(self) -> StreamInfo:
        self.close()
        wanted = self.settings
        with ExitStack() as on_failure:
            portaudio = PortAudio(
                asio=names_asio(wanted) or (wanted.host_api is None and ASIO_SWITCH in os.environ)
            )
            on_failure.callback(portaudio.close)
            devices = portaudio.devices()
            number, device = choose_device(devices, wanted)
            asked_rate = choose_rate(device, devices.values(), wanted)
            # Asked for one channel, many hosts mix left and right. WASAPI takes all or none.
            least = device.channels if device.host_api == host_apis.WASAPI else min(2, device.channels)
            width = max(*wanted.inputs, least)
            # The host's own packets show a shorter loss than blocks that beat against them.
            in_packets = device.host_api in host_apis.SILENT_ON_LOSS
            block_frames = max(1, round(asked_rate * BLOCK_SECONDS))
            rate = portaudio.start(
                device.name,
                capacity=round(BUFFER_SECONDS / BLOCK_SECONDS),
                block_frames=block_frames,
                device=number,
                channels=width,
                dtype="float32",
                samplerate=asked_rate,
                blocksize=0 if in_packets else block_frames,
                latency=_HOST_BUFFER_SECONDS,
            )
            on_failure.pop_all()
        self._stream = _Stream(portaudio, device.name, rate, width, wanted.inputs, self._messages, in_packets)
        if device.host_api == host_apis.ASIO:
            seen_by_asio_streams[portaudio] = tuple(devices.values())

        notes = []
        if device.name != wanted.device:
            notes.append(f'"{wanted.device}" is taken to mean "{device.name}".')
        if rate != asked_rate:
            notes.append(f"The device samples at {rate:.10g} S/s in place of {asked_rate:.10g} S/s.")
        notes += notes_on_host_api(device, devices.values(), wanted, asked_rate)
        name = card_name(device, devices.values())
        return StreamInfo(
            f"{device.name} ({device.host_api})",
            rate,
            tuple(Channel(f"in{each}", limits=_LIMITS, device=name) for each in wanted.inputs),
            live=True,
            start_time=datetime.now().astimezone(),
            notes=tuple(notes),
        )

    def read(self) -> Block:
        if self._stream is None:
            raise SourceError(f'"{self.settings.device}" is not open. Call open() first.')
        return self._stream.read()

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            seen_by_asio_streams.pop(stream.portaudio, None)
            stream.portaudio.close()

    def take_messages(self) -> list[str]:
        return [self._messages.popleft() for _ in range(len(self._messages))]


class _Stream:
    """Turns PortAudio's frames into blocks, and watches them for faults."""

    def __init__(
        self,
        portaudio: PortAudio,
        name: str,
        rate: float,
        width: int,
        inputs: tuple[int, ...],
        messages: deque[str],
        in_packets: bool = False,
    ) -> None:
        self.portaudio = portaudio
        self._name = name
        self._rate = rate
        self._width = width
        self._rows = [each - 1 for each in inputs]
        self._messages = messages
        self._detector = LossDetector(rate, in_packets)
        self._ready: deque[Block] = deque()
        self._end = 0
        self._frames_received = 0
        self._overflows = 0
        self._cause = ""
        self._waited = 0.0
        self._zeros = 0

    def read(self) -> Block:
        if not self._ready:
            self._receive()
        if not self._ready:
            return Block(self._end, np.empty((len(self._rows), 0)))
        block = self._ready.popleft()
        self._report_loss(block.index - self._end)
        self._report_silence(block)
        self._end = block.end
        return block

    def _receive(self) -> None:
        try:
            message = self.portaudio.take()
        except EOFError:
            message = ("ended", None)
        if message is None:
            # Counting waits, not clock time, keeps a stall of our own from being blamed on the card.
            self._waited += WAIT_SECONDS
            if self._waited >= _NO_FRAMES_SECONDS:
                raise SourceLost(f'"{self._name}" has stopped delivering samples. Check its cable.')
            return
        kind, content = message
        if kind == "ended":
            raise SourceLost(f'The stream from "{self._name}" has ended. Check that it is plugged in.')
        self._waited = 0.0

        index, time, overflows, packet, data = content
        frames = np.frombuffer(data, np.float32).reshape(-1, self._width)
        block = Block(index, np.ascontiguousarray(frames.T[self._rows], np.float64))
        overflowed = overflows > self._overflows
        if overflowed:
            self._cause = "the sound system's buffer overflowed"
        elif index > self._frames_received:
            self._cause = "they were not collected in time"
        self._overflows, self._frames_received = overflows, block.end
        self._ready.extend(self._detector.check(block, time, overflowed, packet))
        if self._detector.discarded >= _NOTHING_WHOLE_SECONDS * self._rate:
            raise SourceLost(f'"{self._name}" loses samples all the time. Try another rate or host API.')

    def _report_loss(self, lost: int) -> None:
        if lost:
            cause, self._cause = self._cause or "fewer arrived than the clock calls for", ""
            self._messages.append(loss_message(f'"{self._name}"', lost, self._rate, cause))

    def _report_silence(self, block: Block) -> None:
        before = self._zeros
        self._zeros = 0 if block.samples.any() else before + block.end - block.index
        if before < _ZEROS_SECONDS * self._rate <= self._zeros:
            self._messages.append(
                f'"{self._name}" is silent: it delivers only zeros. '
                "Check that it is plugged in and not muted, and that this program may record from it."
            )
