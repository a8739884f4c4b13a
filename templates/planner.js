"use strict";
// Filters a schedule's sheets and draws their timeline. The tables are its only data.
const LANES = 30;
const COLOURS = ["#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#1c2630"];
const whole = new Intl.NumberFormat(document.documentElement.lang).format;

// People type an id without its spaces and dashes, and in Latin letters by their look or their sound.
const CYRILLIC = "абвгдезиіклмнопрстуфхчэ", LATIN = ["aбbгdeзиikлmhoпpctyфxчe", "abvhdezyiklmnoprstufhce"];
const spellings = (text) =>
  LATIN.map((latin) => text.toLowerCase().replace(/[\s-]/g, "").replace(/[а-яі]/g, (c) => latin[CYRILLIC.indexOf(c)] ?? c));

const filled = (message, counts) => message.replace(/\{(\w+)\}/g, (_, name) => whole(counts[name]));

function make(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function readSheet(section) {
  const { depot, month } = section.dataset;
  const visits = [...section.querySelectorAll("tr[data-stay]")].map((row) => {
    const [level, start, stop, due] = row.dataset.stay.split(",").map((n) => (n ? Number(n) : null));
    const vehicle = row.firstElementChild.textContent;
    const isLate = row.classList.contains("flagged");
    return { row, section, vehicle, keys: spellings(vehicle), level, start, stop, due, isLate, isShown: true };
  });
  return { section, depot, month, visits, note: section.querySelector(".partial") };
}

class Timeline {
  constructor(box, words, months, levels, choose) {
    Object.assign(this, { box, words, months, levels, choose, lanes: [], page: 0 });
    [this.previous, this.next] = box.querySelectorAll(".pager button");
    this.previous.onclick = () => this.turn(this.page - 1);
    this.next.onclick = () => this.turn(this.page + 1);
  }

  show(visits) {
    const lanes = new Map();
    for (const visit of visits.sort((a, b) => a.start - b.start)) {
      if (!lanes.has(visit.vehicle)) lanes.set(visit.vehicle, []);
      lanes.get(visit.vehicle).push(visit);
    }
    this.lanes = [...lanes];
    this.box.hidden = !lanes.size;
    this.drawKey(visits);
    this.turn(0);
  }

  // Later levels are taller, so that they differ without colour too.
  bar(level, isLate) {
    const bar = make("span", isLate ? "bar late" : "bar");
    const rank = this.levels.length > 1 ? level / (this.levels.length - 1) : 0.5;
    bar.style.backgroundColor = COLOURS[level % COLOURS.length];
    bar.style.height = `${0.4 + 0.85 * rank}rem`;
    return bar;
  }

  drawKey(visits) {
    const used = [...new Set(visits.map((visit) => visit.level))].sort((a, b) => a - b);
    const marks = used.map((level) => [this.bar(level), this.levels[level]]);
    if (visits.some((visit) => visit.isLate)) marks.push([this.bar(used[0], true), this.words.late]);
    marks.push([make("span", "due"), this.words.due]);
    this.box.querySelector(".key").replaceChildren(...marks.map((mark) => {
      const item = make("li", "");
      item.append(...mark);
      return item;
    }));
  }

  placed(element, start, stop = start) {
    const percent = (days) => `${(100 * days) / (this.last - this.first)}%`;
    element.style.left = percent(start - this.first);
    if (stop > start) element.style.width = percent(stop - start);
    return element;
  }

  // To the whole months that these visits touch.
  zoom(visits) {
    const monthOf = (day) => this.months.findLast((month) => month.start <= day);
    this.first = monthOf(Math.min(...visits.map((visit) => visit.start))).start;
    this.last = monthOf(Math.max(...visits.map((visit) => visit.stop - 1))).stop;
  }

  // Months, or the days of one or two; as many as have room for their names.
  ticks() {
    const months = this.months.filter((month) => month.stop > this.first && month.start < this.last);
    const isByDay = this.last - this.first <= 70;
    const every = months.flatMap((month) => {
      if (!isByDay) return [[month.start, month.tick]];
      const days = Array.from({ length: month.stop - month.start }, (_, at) => at);
      return days.map((at) => [month.start + at, `${month.first_day + at} ${month.name}`]);
    });
    const daysInName = ((this.last - this.first) * 66) / Math.max(this.box.clientWidth - 100, 132);
    const step = Math.ceil((daysInName * every.length) / (this.last - this.first));
    return every.filter(([day], at) => at % step === 0 && (at === 0 || day + 0.7 * daysInName <= this.last));
  }

  lane(head, ticks, marks) {
    const lane = make("div", "lane"), track = make("div", "track");
    const rules = ticks.map(([day, name]) => this.placed(make("span", "rule", marks ? "" : name), day));
    track.append(...rules, ...(marks ?? []));
    lane.append(head, track);
    return lane;
  }

  marks(visit) {
    const bar = this.placed(this.bar(visit.level, visit.isLate), visit.start, visit.stop);
    const [, level, start, end, , , timing] = [...visit.row.cells].map((cell) => cell.textContent);
    bar.title = `${level}, ${start} – ${end}, ${timing}\n${visit.section.querySelector("h3").textContent}`;
    if (visit.due === null) return [bar];
    const ends = [visit.start, visit.due].sort((a, b) => a - b);
    return [this.placed(make("span", "wait"), ...ends), bar, this.placed(make("span", "due"), visit.due)];
  }

  turn(page) {
    const pages = Math.ceil(this.lanes.length / LANES), total = this.lanes.length;
    this.page = Math.max(0, Math.min(page, pages - 1));
    const first = this.page * LANES, lanes = this.lanes.slice(first, first + LANES);
    if (!total) return;
    this.zoom(lanes.flatMap(([, visits]) => visits));
    const letters = Math.max(...lanes.map(([vehicle]) => vehicle.length));
    this.box.style.setProperty("--id", `${letters}ch`);
    const ticks = this.ticks();
    this.box.querySelector(".lanes").replaceChildren(
      this.lane(make("span", ""), ticks),
      ...lanes.map(([vehicle, visits]) => {
        const button = Object.assign(make("button", "", vehicle), { type: "button", title: vehicle });
        button.onclick = () => this.choose(vehicle);
        return this.lane(button, ticks, visits.flatMap((visit) => this.marks(visit)));
      }),
    );
    const counts = { first: first + 1, last: first + lanes.length, total };
    this.box.querySelector(".pager span").textContent = filled(this.words.page, counts);
    this.box.querySelector(".pager").hidden = pages < 2;
    // A button that is really disabled would drop the keyboard's focus.
    this.previous.setAttribute("aria-disabled", this.page === 0);
    this.next.setAttribute("aria-disabled", this.page >= pages - 1);
  }
}

function start(planner) {
  const form = planner.querySelector("form"), fields = form.elements;
  const [words, months] = [planner.dataset.words, planner.dataset.months].map((text) => JSON.parse(text));
  const sheets = [...planner.querySelectorAll(".sheet")].map(readSheet);
  const every = sheets.flatMap((sheet) => sheet.visits), ids = new Set(every.flatMap((visit) => visit.keys));
  const levels = [...fields.level.options].slice(1).map((option) => option.text);
  const timeline = new Timeline(planner.querySelector(".timeline"), words, months, levels, (vehicle) => {
    fields.vehicle.value = vehicle;
    fields.vehicle.focus();
    filter();
  });

  function filter() {
    const [depot, level, month] = [fields.depot.value, fields.level.value, fields.month.value];
    const typed = spellings(fields.vehicle.value), isWhole = typed.some((key) => ids.has(key)), late = fields.late.checked;
    const fits = (visit) =>
      visit.keys.some((key) => typed.some((text) => (isWhole ? key === text : key.includes(text)))) &&
      (!level || visit.level === Number(level)) && (!late || visit.isLate);
    const shown = sheets.flatMap((sheet) => {
      const isChosen = (!depot || sheet.depot === depot) && (!month || sheet.month === month);
      return narrow(sheet, isChosen ? sheet.visits.filter(fits) : [], words);
    });
    form.querySelector("output").textContent = filled(words.shown, { count: shown.length, total: every.length });
    planner.querySelector(".overview").hidden = Boolean(typed[0] || depot || level || month || late);
    timeline.show(shown);
  }

  form.oninput = filter;
  form.onreset = () => setTimeout(filter);
  form.onsubmit = (event) => event.preventDefault();
  fields.print.onclick = () => printSheets(planner, sheets);
  addEventListener("resize", () => timeline.turn(timeline.page));
  // Going back to the page brings back what was chosen, after this script has run.
  addEventListener("pageshow", filter);
  form.hidden = false;
  filter();
}

// A sheet that lacks some of its rows says so, on paper too.
function narrow(sheet, visits, words) {
  sheet.section.hidden = !visits.length;
  if (!visits.length) return visits;
  const kept = new Set(visits);
  for (const visit of sheet.visits) {
    if (visit.isShown !== kept.has(visit)) visit.row.hidden = !(visit.isShown = kept.has(visit));
  }
  sheet.section.style.setProperty("--rows", visits.length);
  sheet.note.hidden = visits.length === sheet.visits.length;
  sheet.note.textContent = filled(words.filtered, { count: visits.length, total: sheet.visits.length });
  return visits;
}

function printSheets(planner, sheets) {
  const first = sheets.find((sheet) => !sheet.section.hidden)?.section;
  const marks = [[document.body, "sheets-only"], [planner, "printed"], [first, "first"]];
  const mark = (isOn) => marks.forEach(([element, name]) => element?.classList.toggle(name, isOn));
  addEventListener("afterprint", () => mark(false), { once: true });
  mark(true);
  print();
}

document.body.classList.add("scripted");
document.querySelectorAll(".planner").forEach(start);
