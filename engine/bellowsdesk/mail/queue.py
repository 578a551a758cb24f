"""On PostgreSQL, Procrastinate hands the messages to the workers."""

import asyncio
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from procrastinate import App, BaseRetryStrategy, PsycopgConnector, RetryDecision
from procrastinate.exceptions import ConnectorException

from bellowsdesk.desk import Desk
from bellowsdesk.ledger.postgres import QUEUES, TASK

log = logging.getLogger(__name__)


class _LaterError(Exception):
    """Its argument is how many seconds to wait."""


class _Always(BaseRetryStrategy):
    """The desk counts the tries and sets a message aside, so a job itself never gives up."""

    def get_retry_decision(self, *, exception: BaseException, job: Any) -> RetryDecision:
        seconds = exception.args[0] if isinstance(exception, _LaterError) else 10
        return RetryDecision(retry_in={"milliseconds": round(1000 * seconds)})


def run(
    desk: Desk,
    url: str,
    try_once: Callable[[int], float | None],
    stop: threading.Event,
    requests_at_once: int,
) -> None:
    app = App(connector=PsycopgConnector(conninfo=url, min_size=1, max_size=6))
    stalled = float(desk.typed_settings.work.stalled_seconds)

    @app.task(name=TASK, retry=_Always())
    def message(id: int) -> None:
        if (wait := try_once(id)) is not None:
            raise _LaterError(wait)

    async def main() -> None:
        async with app.open_async():
            workers = [
                asyncio.create_task(
                    app.run_worker_async(
                        queues=[QUEUES[box]],
                        concurrency=at_once,
                        install_signal_handlers=False,
                        delete_jobs="successful",
                        fetch_job_polling_interval=1,
                        update_heartbeat_interval=stalled / 6,
                        stalled_worker_timeout=stalled,
                    )
                )
                for box, at_once in (("incoming", requests_at_once), ("outgoing", 2))
            ]
            try:
                while not any(each.done() for each in workers):
                    if await asyncio.to_thread(stop.wait, stalled / 6):
                        break
                    for job in await app.job_manager.get_stalled_jobs(
                        seconds_since_heartbeat=stalled
                    ):
                        log.warning(
                            "stalled job retried",
                            extra={"facts": {"item": job.task_kwargs.get("id")}},
                        )
                        with suppress(ConnectorException):  # another worker was quicker
                            await app.job_manager.retry_job(job)
            finally:
                for worker in workers:
                    worker.cancel()
                for outcome in await asyncio.gather(*workers, return_exceptions=True):
                    if isinstance(outcome, Exception):
                        raise outcome

    # Psycopg needs this kind of loop, which is not the default on Windows.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(main())
