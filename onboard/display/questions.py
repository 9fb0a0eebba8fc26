"""Answering the displays' questions in threads of their own. Displays that ask the same thing share one answer."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from keelwatch.drivers.json_text import Message
from keelwatch.onboard.display.answers import Answerer, Question, QuestionReply, basis_of
from keelwatch.onboard.engine.cycle import Cycle

MOST_WAITING_QUESTIONS = 8
_REUSED_FOR_S = {Question.SPEEDS: 5.0, Question.WINDOWS: 30.0, Question.POLAR: 10.0, Question.WHAT_IF: 0.0}


@dataclass(frozen=True)
class _Asked:
    asked_s: float
    basis: tuple[object, ...]
    reply: asyncio.Future[QuestionReply]


class _AnsweringThread:
    """One thread, with the answerer that only it uses."""

    def __init__(self) -> None:
        self.executor = ThreadPoolExecutor(1)
        self.answerer = Answerer()


class Questions:
    """For use in the server's event loop. The polar is slow, so it has a thread to itself."""

    def __init__(self) -> None:
        self._for_polar = _AnsweringThread()
        self._for_others = _AnsweringThread()
        self._last: dict[Question, _Asked] = {}
        self._waiting = 0

    def ask(self, question: Question, cycle: Cycle, given: Message) -> asyncio.Future[QuestionReply] | None:
        """Return the reply to wait for, or None if too many questions are waiting."""
        basis = basis_of(cycle)
        last = self._last.get(question)
        if last and last.basis == basis and time.monotonic() - last.asked_s < _REUSED_FOR_S[question]:
            return last.reply
        if self._waiting >= MOST_WAITING_QUESTIONS:
            return None

        answering = self._for_polar if question is Question.POLAR else self._for_others
        reply = asyncio.get_running_loop().run_in_executor(
            answering.executor, answering.answerer.answer, question, cycle, given
        )
        self._waiting += 1
        reply.add_done_callback(self._note_answered)
        self._last[question] = _Asked(time.monotonic(), basis, reply)
        return reply

    def close(self) -> None:
        """Drop the questions that are still waiting."""
        for answering in (self._for_polar, self._for_others):
            answering.executor.shutdown(wait=False, cancel_futures=True)

    def _note_answered(self, _reply: object) -> None:
        self._waiting -= 1
