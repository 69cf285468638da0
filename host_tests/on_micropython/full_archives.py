"""Turns every archive's ring on real littlefs, and tells what the flash had to do."""

import json

from on_micropython.computer import Computer


def fill(computer, turns):
    """With events of 2 kB, which fill a file to its last block as small records do."""
    from flowcomputer.records import frames

    journal = computer.station.storage.journal
    for index, archive in enumerate(journal.archives):
        for _ in range(turns * archive.most_segments * (archive.segment_size // 2040)):
            journal.add(index, computer.station.storage.clock.seconds, bytes(2030 - 20))
            journal._checkpoint_due = False
            journal.step(0)
            assert not journal.flash_failed, frames.ARCHIVES[index]


def cost(computer):
    """Flash reads and writes for 200 hourly records, each appended and then fetched."""
    journal, flash = computer.station.storage.journal, computer.flash
    before = flash.reads, flash.operations
    for _ in range(200):
        journal.add(0, 0, bytes(250))
        while journal.busy():
            journal.step(0)
        assert journal.fetch(0, journal.archives[0].last)
    return flash.reads - before[0], flash.operations - before[1]


def free_blocks():
    """By filling them, since statvfs counts some blocks twice."""
    count = 0
    try:
        with open("filler", "wb") as file:
            while True:
                file.write(bytes(4096))
                count += 1
    except OSError:
        return count


def main(flash_file, seconds=1768456800):
    computer = Computer(flash_file, seconds)
    computer.power_on()
    computer.run(2)
    costs = [cost(computer)]
    for turns in (1, 5):
        fill(computer, turns)
        costs.append(cost(computer))
    archives = computer.station.storage.journal.archives
    storage = computer.station.storage
    storage.ledger.amend().acknowledged = archives[3].last
    storage.ledger.commit()
    storage.ledger.checkpoint()
    computer.save(flash_file)
    result = {
        "costs": costs,
        "files": [[len(each.segments), each.most_segments] for each in archives],
        "free_blocks": free_blocks(),
    }
    print(json.dumps(result))
