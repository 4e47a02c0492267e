// A person's answers. An end is [source, name, longitude, latitude, id, paths]. The browser keeps them over a reload.

class Answers {
  constructor(key, onChange) {
    Object.assign(this, { key: `quadsky ${key}`, onChange, given: new Map(), isKept: true });
    try {
      this.given = new Map(JSON.parse(localStorage.getItem(this.key)));
    } catch {
      this.isKept = false;  // this browser keeps nothing for local files
    }
  }

  static name(ends) { return JSON.stringify(ends.map((end) => [end[0], end[4]]).sort()); }

  // 1 for one place, 0 for two, or undefined.
  of(ends) { return this.given.get(Answers.name(ends))?.match; }

  set(ends, match) {
    if (match === undefined) this.given.delete(Answers.name(ends));
    else this.given.set(Answers.name(ends), { ends: ends.map((end) => end.slice(0, 5)), match });
    try {
      localStorage.setItem(this.key, JSON.stringify([...this.given]));
    } catch {
      this.isKept = false;
    }
    this.onChange();
  }

  // Giving an answer a second time takes it back.
  toggle(ends, match) { this.set(ends, this.of(ends) === match ? undefined : match); }

  // As the lines of a file of decisions.
  rows() {
    const cells = ([source, name, lon, lat, id]) => [source, id, name, lon, lat];
    return [...this.given.values()].map(({ ends, match }) => [...ends.flatMap(cells), match]);
  }
}
