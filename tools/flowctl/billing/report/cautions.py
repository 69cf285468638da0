"""The warnings that stand directly under a report's total."""

from collections.abc import Iterator
from decimal import Decimal

from flowcomputer.records import codes, frames
from flowctl.billing.records.succession import Succession
from flowctl.billing.report import fluids, times, words
from flowctl.billing.report.accounts import DISTURBED, UNCONVERTED, Account
from flowctl.billing.report.act import Act
from flowctl.billing.report.blocks import Number
from flowctl.documents import Wording

Warnings = Iterator[tuple[str, str]]  # each has a lead, and the rest


def warnings(act: Act, t: Wording) -> Warnings:
    for kind in (_uncounted, _maintenance, _pipes, _incomplete, _boards, _changes):
        yield from kind(act, t)


def uncounted_time(account: Account, t: Wording) -> str:
    bound = t("at most ", "не более ") * (account.total[times.AT_MOST] > 0)
    return bound + words.duration(max(Decimal(1), account.total[times.UNCOUNTED]))


def _uncounted(act: Act, t: Wording) -> Warnings:
    if act.all_counted:
        return
    runs: dict[str, list[str]] = {}
    for each in act.billed:
        # The device gives an outage that it cannot time one second.
        if each.total[times.UNCOUNTED] > act.untimed_outage:
            runs.setdefault(uncounted_time(each, t), []).append(each.name)
    texts = [f"{', '.join(names)} – {time}" for time, names in runs.items()]
    if act.untimed_outage:
        texts.append(t("an outage of unknown length", "перерыв неизвестной длительности"))
    yield (
        t("Some time was not counted.", "Часть времени не учтена."),
        t("Uncounted, h:min:s: ", "Без учёта, ч:мин:с: ")
        + "; ".join(texts)
        + t(
            ". What passed then is not in the total. Add what your contract says.",
            ". Прошедшее за это время не входит в итог. Добавьте его по условиям договора.",
        )
        + "".join(_unconverted(each, t) for each in act.billed)
        + act.selection.lacking
        * t(
            " Where records are absent, the total has what the readings show, and their time is "
            "listed because it may have had an outage.",
            " Там, где записей нет, в итог вошёл прирост показаний, а время указано потому, что "
            "в нём мог быть перерыв.",
        ),
    )


def _maintenance(act: Act, t: Wording) -> Warnings:
    if runs := act.in_maintenance:
        time = words.duration(max(each.total[times.MAINTENANCE] for each in runs))
        yield (
            t("The device was in maintenance.", "Вычислитель был в режиме обслуживания."),
            t(
                f"What passed in that time, {time}, is not in the total. "
                "Ask the engineer whether it was real flow.",
                f"Прошедшее за это время, {time}, не входит в итог. "
                "Спросите инженера, был ли это настоящий расход.",
            ),
        )


def _unconverted(account: Account, t: Wording) -> str:
    """An earlier record has no counter of it. It is then all the disturbed volume, or a part."""
    total = account.total
    volume, bound = total[UNCONVERTED], ""
    linear = account.settings.get("meter", {}).get("measures") == "volume"
    if not volume and linear and total[times.UNCOUNTED] > total[times.OUTAGE]:
        old = any(x.period.downtime is None for row in account.rows for x in row.periods)
        volume = total[DISTURBED + "v_m3"] * old
        bound = t("at most ", "не более ") * bool(total[DISTURBED + "mass_kg"])
    if not volume:
        return ""
    amount = bound + Number(volume, 3, t)
    return t(
        f" While an input had failed, the meter of {account.name} measured {amount}\xa0m³ at line "
        "conditions, which is left unconverted.",
        f" При отказе датчика счётчик линии {account.name} измерил {amount}\xa0м³ при рабочих "
        "условиях; этот объём не приведён.",
    )


def _pipes(act: Act, t: Wording) -> Warnings:
    found = (x for x in act.faults if x.name in ("return_stopped", "negative_heat"))
    if texts := dict.fromkeys(f"{x.run}: {words.name(x.name, t).lower()}" for x in found):
        yield (
            t("A circuit's meters disagreed.", "Счётчики системы теплоснабжения расходились."),
            "; ".join(texts)
            + t(
                ". The heat of that time is not to be relied on; the journal has the times.",
                ". Теплота за это время недостоверна; время указано в журнале.",
            ),
        )


def _incomplete(act: Act, t: Wording) -> Warnings:
    chosen, incomplete = act.selection, t("Incomplete.", "Период неполный.")
    start, end = (t.moment(act.local(each)) for each in (chosen.start, chosen.end))
    reasons = []
    if chosen.late:
        reasons.append(t(f"Metering began on {start}.", f"Учёт начат {start}."))
    if not chosen.closed:
        reasons.append(t(f"The records end on {end}.", f"Записи заканчиваются {end}."))
    if chosen.lacking:
        reasons.append(
            t(
                "Some of the period's records are not in the folder.",
                "Части записей за период нет в папке архивов.",
            )
        )
    if not all(map(act.log_is_whole, (frames.EVENTS, frames.ALARMS))):
        reasons.append(
            t(
                "Some entries of the logs are not in the folder. No total depends on them.",
                "Части записей журналов нет в папке архивов. Итоги от них не зависят.",
            )
        )
    if reasons:
        yield incomplete, " ".join(reasons)


def _boards(act: Act, t: Wording) -> Warnings:
    replaced = [each for each in act.events if each.code == codes.PROCESSOR_REPLACED]
    held = {each.identity["serial"] for each in act.folder.boards}
    for each in replaced:
        if each.old not in held:
            yield (
                t("The board was replaced.", "Вычислитель заменён."),
                t(
                    f"Do not add a report of the old board, {each.old}: some gas would be in both. "
                    "Make one report from the folders of the two boards.",
                    f"Не прибавляйте отчёт прежнего вычислителя {each.old}: часть газа войдёт "
                    "в оба. Составьте один отчёт по папкам обоих вычислителей.",
                ),
            )
    if (
        any(each.code == codes.FIRST_START and each.number > 1 for each in act.events)
        and len(held) > 1
    ):
        yield (
            t("The board was replaced.", "Вычислитель заменён."),
            t("The new one's readings began at zero.", "Показания нового начаты с нуля."),
        )
    if isinstance(act.folder, Succession) and act.folder.tested:
        yield (
            t("Two boards metered at once.", "Два вычислителя вели учёт одновременно."),
            t(
                "Until the old one stopped, only its records are used.",
                "До остановки прежнего взяты только его записи.",
            ),
        )


def _changes(act: Act, t: Wording) -> Warnings:
    chosen = act.selection
    pieces = (piece for each in act.fluids for piece in each.pieces or [each])
    if changed := ", ".join(dict.fromkeys(each.name for each in pieces if each.only is not None)):
        mixed = any(fluids.MIXED in each.fluid for each in act.fluids)
        yield (
            t(f"The fluid changed: {changed}.", f"Среда изменялась: {changed}."),
            t("Bill the totals above apart.", "Итоги выше оплачивают раздельно.")
            + mixed
            * t(
                " The record in which it changed has both fluids, and a total of its own.",
                " Запись, в которой она изменилась, содержит обе среды и дана отдельным итогом.",
            ),
        )
    if len(act.parts) > 1:
        yield (
            t("The standard conditions changed.", "Стандартные условия изменялись."),
            t(
                "Bill the parts above apart. The readings and tables below add them unconverted.",
                "Части выше оплачивают раздельно. В показаниях и таблицах ниже они сложены без "
                "пересчёта.",
            ),
        )
    if any(each.moved and not each.period.is_empty for each in (*chosen.basis, *chosen.rows)):
        yield (
            t("The clock was wrong for a time.", "Часы некоторое время шли с неверной датой."),
            t(
                "What was metered then is in this report, marked, and in no other.",
                "Учтённое за это время отмечено и входит только в этот отчёт.",
            ),
        )
    if restarted := ", ".join(each.name for each in act.accounts if each.restarted):
        yield (
            t(
                f"Totals were lost or restored: {restarted}.",
                f"Счётчики сбрасывались: {restarted}.",
            ),
            t(
                "The total is the sum of the records, and not the difference of the readings.",
                "Итог равен сумме записей, а не разности показаний.",
            ),
        )
    begun = [
        each for each in chosen.basis if each.period.format < 2 or "upgraded" in each.period.flags
    ]
    if begun and any(each.total.all("energy_MJ") for each in act.accounts):
        yield (
            t("Energy is of a part of the period.", "Энергия учтена за часть периода."),
            t(
                "It is counted from the firmware's upgrade.",
                "Её учёт начат с обновления программы.",
            ),
        )
    if not act.settings_known:
        yield (
            t("Some settings of that time are unknown.", "Часть настроек того времени неизвестна."),
            t(
                "The standard conditions and the parties are taken from later ones.",
                "Стандартные условия и стороны взяты из более поздних настроек.",
            ),
        )
