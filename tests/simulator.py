"""Crews that drive through a disturbed day minute by minute, sharing no code with the product.

`python tests/simulator.py 0 5000` plans and disturbs the days of those seeds. All times are whole
minutes. The dispatcher tells the product what happened only through the day and the schedule.
"""

import copy
import csv
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from clutopss import Break, Day, Job, Place, Vehicle, Visit, solve, write_schedule

BEGINS, ENDS, LUNCH, PLACES = 480, 1020, 30, 7
TOLD = ("status", "actual start", "actual end")


@dataclass
class Task:
    """A visit. It starts after the end of the task `after`, or at once with the task `beside`."""

    job: str
    place: int
    service: str
    duration: int
    window: tuple | None = None
    after: tuple | None = None
    beside: tuple | None = None


@dataclass
class Crew:
    """It is `driven` minutes along the road from `place` to `towards`, or else at `place`."""

    place: int
    ends: int = ENDS
    towards: int | None = None
    driven: int = 0
    busy_until: int = 0
    lunches: int = 0
    rows: list = field(default_factory=list)


@dataclass
class Event:
    crew: str
    task: tuple
    start: int
    end: int
    failed: bool = False
    told: bool = False


class World:
    def __init__(self, seed):
        self.rng, self.time, self.log, self.profits = Random(seed), 0, [], {}
        points = [(self.rng.randrange(40), self.rng.randrange(40)) for _ in range(PLACES)]
        self.roads = [[max(abs(a - c) + abs(b - d), 3) for c, d in points] for a, b in points]
        self.has_lunch, self.tasks = self.rng.random() < 0.5, {}
        self.crews = {f"van {v}": Crew(v % 2) for v in range(self.rng.randint(1, 3))}
        for _ in range(self.rng.randint(3, 8)):
            self.add_job()

    def add_job(self):
        rng, job = self.rng, f"job {len(self.profits)}"
        self.profits[job], opens = rng.randint(1, 9), rng.randrange(BEGINS, 900, 10)
        first, second = (
            Task(job, rng.randrange(PLACES), service, rng.randrange(10, 70, 5)) for service in "ab"
        )
        self.tasks[job, "a"], kind = first, rng.random()
        if kind < 0.15:
            self.tasks[job, "b"], second.after = second, (job, "a")
        elif kind < 0.25:
            self.tasks[job, "b"], second.beside, first.beside = second, (job, "a"), (job, "b")
        elif kind < 0.8:
            first.window = opens, opens + rng.choice((10, 60, 200))

    def day(self):
        jobs = {}
        for (job, service), task in self.tasks.items():
            gap = (0, 0) if task.beside and service == "b" else None
            visit = Visit(f"p{task.place}", service, task.duration, task.window, gap)
            jobs.setdefault(job, []).append(visit)
        lunch = [Break((690, 780), LUNCH)] * self.has_lunch
        return Day(
            places=[Place(f"p{k}") for k in range(PLACES)],
            travel=self.roads,
            vehicles=[
                Vehicle(name, f"p{v % 2}", (BEGINS, crew.ends), breaks=lunch)
                for v, (name, crew) in enumerate(self.crews.items())
            ],
            clusters=[Job(job, self.profits[job], visits) for job, visits in jobs.items()],
        )

    # The crews

    def hand_out(self, rows):
        """Check the plan's past against the log, and give each crew the rows that lie ahead."""
        past = [row for row in rows if row["cluster"] and row["start"] < self.time]
        written = [(r["vehicle"], r["task"], r["start"], r["status"] == "failed") for r in past]
        assert sorted(written) == sorted((e.crew, e.task, e.start, e.failed) for e in self.log)
        made = [row["task"] for row in rows if row["cluster"] and row["status"] != "failed"]
        assert len(made) == len(set(made)), "a visit is made twice"
        for name, crew in self.crews.items():
            own, crew.rows = [row for row in rows if row["vehicle"] == name], []
            assert (
                sum(r["service"] == "break" and r["start"] < self.time for r in own) == crew.lunches
            )
            free, place = max(self.time, crew.busy_until), crew.place
            for row in (row for row in own if row["start"] >= self.time):
                if row["service"] == "break":
                    crew.rows.append(row)
                    continue
                # It leaves as soon as it is free, unless the plan has it arrive later than that.
                leave = row["arrive"] - self.road(place, row["site"])
                for lunch in (r for r in own if r["service"] == "break"):
                    leave -= LUNCH * (lunch["start"] < row["arrive"] and lunch["end"] > leave)
                is_moving = crew.towards is not None and all(r["site"] is None for r in crew.rows)
                waits = leave > free and not is_moving and place != row["site"]
                crew.rows.append({**row, "leave": leave if waits else 0})
                free, place = row["end"], row["site"]

    def road(self, a, b):
        return 0 if a == b else self.roads[a][b]

    def run(self, until, surprises):
        """Let the time pass. Without surprises, each row must start just as it was planned."""
        while self.time < until:
            while sum(self.work(name, surprises) for name in self.crews):
                pass
            for crew in self.crews.values():
                self.drive(crew)
            self.time += 1

    def is_at_door(self, crew):
        row = crew.rows[0] if crew.rows else None
        is_free = crew.busy_until <= self.time < crew.ends
        if not (row and is_free and crew.towards is None and row["site"] == crew.place):
            return False
        return self.time >= row["start"] or not row["cluster"]

    def work(self, name, surprises):
        """Begin the crew's next row if it can; say whether it did."""
        crew = self.crews[name]
        if not crew.rows or not crew.busy_until <= self.time < crew.ends:
            return False
        row = crew.rows[0]
        if row["service"] == "break" and self.time >= row["start"]:
            crew.busy_until, crew.lunches = self.time + LUNCH, crew.lunches + 1
            return bool(crew.rows.pop(0))
        if not self.is_at_door(crew):
            return False
        if not row["cluster"]:
            comes_home = not row["service"] and not any(r["cluster"] for r in crew.rows)
            return (comes_home or self.time >= row["start"]) and bool(crew.rows.pop(0))
        task, team = self.tasks[row["task"]], [name]
        if task.after and not any(e.task == task.after and e.end <= self.time for e in self.log):
            return False
        if task.beside:
            others = self.crews.items()
            team += [
                n for n, c in others if self.is_at_door(c) and c.rows[0]["task"] == task.beside
            ]
            if len(team) < 2:
                return False
        for member in team:
            self.visit(member, surprises)
        return True

    def visit(self, name, surprises):
        crew = self.crews[name]
        row = crew.rows.pop(0)
        task, luck = self.tasks[row["task"]], self.rng.random() if surprises else 1
        assert surprises or self.time == row["start"], f"{name} is at {row} only at {self.time}"
        if task.window and not task.window[0] <= self.time <= task.window[1]:
            assert surprises, f"{row} is outside its window"
            return
        event = Event(name, row["task"], self.time, self.time + task.duration)
        if luck < 0.12 and (task.job, "b") not in self.tasks:  # nobody is home
            event.end, event.failed, event.told = self.time + self.rng.choice((0, 5)), True, True
        elif 0.12 <= luck < 0.24:  # an overrun, which the dispatcher types into the day
            task.duration += self.rng.randrange(5, 120)
            event.end = self.time + task.duration
        elif 0.24 <= luck < 0.36:  # another end, which the dispatcher types into the plan
            event.end, event.told = event.end + self.rng.randrange(-5, 90), True
        self.log.append(event)
        crew.busy_until = event.end

    def drive(self, crew):
        goal = next((row for row in crew.rows if row["site"] is not None), None)
        if not goal or not max(crew.busy_until, goal["leave"]) <= self.time < crew.ends:
            return
        if crew.towards is None and goal["site"] == crew.place:
            return
        if crew.towards is None:
            crew.towards = goal["site"]
        assert goal["site"] in (crew.place, crew.towards), "it would leave the road"
        crew.driven += 1 if goal["site"] == crew.towards else -1
        if crew.driven in (0, self.road(crew.place, crew.towards)):
            crew.place, crew.towards, crew.driven = goal["site"], None, 0

    # The dispatcher

    def disturb(self):
        # Once a job is deleted, nothing tells of its windows, or that its visits waited.
        ahead = {r["task"] for c in self.crews.values() for r in c.rows if r["start"] >= self.time}
        clear = {event.task for event in self.log} | ahead
        unclear = {job for job, service in self.tasks if (job, service) not in clear}
        rng, jobs = self.rng, sorted({job for job, _ in self.tasks} - unclear)
        if jobs and rng.random() < 0.5:
            cancelled = rng.choice(jobs)
            self.tasks = {key: task for key, task in self.tasks.items() if task.job != cancelled}
        for _ in range(rng.choice((0, 0, 1, 2))):
            self.add_job()
        if rng.random() < 0.15:
            crew = rng.choice(list(self.crews.values()))
            crew.ends = min(crew.ends, self.time)

    def tell(self, rows):
        """Type the facts into the rows of the visits that had a surprise, or that
        were cancelled.
        """
        for event in self.log:
            if event.told or event.task not in self.tasks:
                own = [row for row in rows if row["task"] == event.task]
                told = [row for row in own if row["actual start"] == event.start]
                row = (told or [row for row in own if row["status"] != "failed"])[0]
                status = (
                    "failed" if event.failed else "done" if event.end <= self.time else "started"
                )
                row.update(zip(TOLD, (status, event.start, event.end)))

    def profit(self, rows):
        made = {row["task"] for row in rows if row["cluster"] and row["status"] != "failed"}
        unfinished = {job for job, service in self.tasks if (job, service) not in made}
        return sum(self.profits[job] for job in {job for job, _ in self.tasks} - unfinished)


def read_rows(path):
    with open(path) as file:
        rows = [dict.fromkeys(TOLD, "") | row for row in csv.DictReader(file)]
    for row in rows:
        for key in ("arrive", "start", "end", *TOLD[1:]):
            row[key] = row[key] and round(float(row[key]), 2)
        row["task"] = row["cluster"], row["service"]
        row["site"] = int(row["place"][1:]) if row["place"] else None
    return rows


def write_rows(rows, path):
    with open(path, "w") as file:
        columns = [key for key in rows[0] if key not in ("task", "site")]
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)


def run_day(seed, folder):
    """Raises AssertionError if any plan of the day cannot be followed, or has a wrong past."""
    world, path, again = World(seed), Path(folder, "plan.csv"), {}
    for now in [*sorted(world.rng.sample(range(BEGINS, 860), 4)), None]:
        day = world.day()
        result = solve(day, 600, iterations=60, threads=1, backend="none", seed=seed, **again)
        write_schedule(day, result.solution, path)
        world.hand_out(rows := read_rows(path))
        assert result.profit == world.profit(rows)
        (undisturbed := copy.deepcopy(world)).run(ENDS + 1, surprises=False)
        assert not any(row["cluster"] for crew in undisturbed.crews.values() for row in crew.rows)
        if now is None or not rows:
            return
        world.run(now, surprises=True)
        while any(event.failed and event.end > world.time for event in world.log):
            world.run(world.time + 1, surprises=True)
        world.disturb()
        world.tell(rows)
        if world.rng.random() < 0.5:
            world.rng.shuffle(rows)
        write_rows(rows, path)
        again = {"initial": path, "now": world.time}


if __name__ == "__main__":
    wrong = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(sys.argv[1]), int(sys.argv[2])):
            try:
                run_day(seed, folder)
            except Exception as error:
                wrong += 1
                print(f"seed {seed}: {error!r:.300}", flush=True)
    print(wrong, "wrong")
    sys.exit(wrong > 0)
