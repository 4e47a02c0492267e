"use strict";
// A map on a canvas, in Web Mercator. A spot is [source, name, longitude, latitude], and may go on with its id and the
// paths of its shape.

const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8a7d00", "#000000"];
const LINK = "#2e7d32", DOUBT = "#7e57c2", METRES_A_DEGREE = 111320;
const isPlaced = (spot) => spot[2] !== null;
const pathsOf = (spot) => (spot[5] ?? []).map((path) => path.map((corner) => [spot[0], "", ...corner]));

class PlaceMap {
  constructor(canvas, sources, spots, lines) {
    Object.assign(this, { canvas, sources, marked: [], shaped: [], scale: 1, x: 0, y: 0 });
    this.spots = spots.filter(isPlaced);
    this.lines = lines.filter(([a, b]) => isPlaced(a) && isPlaced(b));
    this.middle = this.spots.length ? this.spots[0][2] : 0;
    let last = null;
    canvas.onpointerdown = (event) => { last = event; canvas.setPointerCapture(event.pointerId); };
    canvas.onpointerup = canvas.onpointercancel = () => { last = null; };
    canvas.onpointermove = (event) => {
      if (!last) return this.name(event.offsetX, event.offsetY);
      this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
      last = event;
    };
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.4 : 1 / 1.4, event.offsetX, event.offsetY);
    }, { passive: false });
    canvas.ondblclick = (event) => this.zoom(2, event.offsetX, event.offsetY);
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
      if (step) this.pan(...step);
    };
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  colour(source) { return COLOURS[Math.max(this.sources.indexOf(source), 0) % COLOURS.length]; }

  // Longitudes are taken the short way round from the first spot, so that the antimeridian parts nothing.
  world([, , lon, lat]) {
    const phi = Math.max(-85, Math.min(lat, 85)) * Math.PI / 180;
    return [lon - 360 * Math.round((lon - this.middle) / 360), -Math.asinh(Math.tan(phi)) * 180 / Math.PI];
  }

  pixel(spot) {
    const [x, y] = this.world(spot);
    return [(x - this.x) * this.scale + this.width / 2, (y - this.y) * this.scale + this.height / 2];
  }

  pan(right, down) {
    this.x += right / this.scale;
    this.y += down / this.scale;
    this.draw();
  }

  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const before = this.scale;
    this.scale = Math.max(1, Math.min(before * factor, 2e6));
    const shift = this.scale / before - 1;
    this.pan((left - this.width / 2) * shift, (top - this.height / 2) * shift);
  }

  // A few stray points do not set the view.
  fit(spots, room) {
    if (!spots.length) return;
    const points = spots.map((spot) => this.world(spot)), skip = Math.floor(points.length / 500);
    const [[west, east], [north, south]] = [0, 1].map((axis) => {
      const values = points.map((point) => point[axis]).sort((a, b) => a - b);
      return [values[skip], values[values.length - 1 - skip]];
    });
    [this.x, this.y] = [(west + east) / 2, (north + south) / 2];
    const { clientWidth, clientHeight } = this.canvas;
    this.scale = Math.max(1, Math.min(clientWidth / (east - west) / room, clientHeight / (south - north) / room, 3e5));
    this.draw();
  }

  showAll() { this.marked = this.shaped = []; this.fit(this.spots, 1.15); }

  show(spots, around = []) {
    this.marked = spots.filter(isPlaced);
    this.shaped = [...spots, ...around].filter(isPlaced);
    const corners = this.shaped.flatMap(pathsOf).flat();
    this.fit([...this.shaped, ...corners], corners.length ? 1.4 : 2.5);
    this.draw();
  }

  name(left, top) {
    const near = this.visible.find(([, x, y]) => Math.hypot(x - left, y - top) < 7);
    this.canvas.title = near ? `${near[0][1]} (${near[0][0]})` : "";
  }

  draw() {
    const { canvas } = this, pen = canvas.getContext("2d");
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    this.visible = this.spots.map((spot) => [spot, ...this.pixel(spot)])
      .filter(([, x, y]) => x > -9 && y > -9 && x < this.width + 9 && y < this.height + 9);
    for (const [a, b, colour] of this.lines) this.stroke(pen, colour, 2, this.pixel(a), this.pixel(b));
    for (const path of this.shaped.flatMap(pathsOf)) this.stroke(pen, this.colour(path[0][0]), 2, ...path.map((corner) => this.pixel(corner)));
    const radius = this.visible.length > 3000 ? 1.5 : this.visible.length > 300 ? 2.5 : 4;
    for (const [spot, x, y] of this.visible) this.dot(pen, this.colour(spot[0]), x, y, radius);
    const marked = this.marked.map((spot) => [spot, ...this.pixel(spot)]);
    if (marked.length > 1) this.stroke(pen, DOUBT, 4, marked[0].slice(1), marked[1].slice(1));
    for (const [spot, x, y] of marked) {
      this.dot(pen, "#fff", x, y, 9);
      this.dot(pen, this.colour(spot[0]), x, y, 7);
    }
    this.label(pen, [...marked, ...(this.visible.length < 150 ? this.visible : [])]);
    this.scaleBar(pen);
  }

  // Each name goes above or below its point, or is left out where both are taken.
  label(pen, points) {
    const boxes = [], done = new Set();
    for (const [spot, x, y] of points) {
      const text = spot[1].slice(0, 45), width = pen.measureText(text).width, key = spot.slice(0, 4).join();
      const isFree = (line) => boxes.every(([left, top, wide]) => Math.abs(top - line) > 13 || x > left + wide || left > x + width);
      const line = [y - 8, y + 16, y + 30].find(isFree);
      if (line === undefined || done.has(key)) continue;
      done.add(key);
      boxes.push([x, line, width + 6]);
      Object.assign(pen, { strokeStyle: "#f6f8f9", lineWidth: 3, fillStyle: "#1c2830" });
      pen.strokeText(text, x + 8, line);
      pen.fillText(text, x + 8, line);
    }
  }

  scaleBar(pen) {
    const metresAPixel = METRES_A_DEGREE / Math.cosh(this.y * Math.PI / 180) / this.scale;
    const unit = 10 ** Math.floor(Math.log10(140 * metresAPixel));
    const metres = unit * [5, 2, 1].find((step) => step * unit <= 140 * metresAPixel);
    this.stroke(pen, "#1c2830", 2, [14, this.height - 14], [14 + metres / metresAPixel, this.height - 14]);
    pen.fillStyle = "#1c2830";
    pen.fillText(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, 14, this.height - 20);
  }

  stroke(pen, strokeStyle, lineWidth, from, ...rest) {
    Object.assign(pen, { strokeStyle, lineWidth });
    pen.beginPath();
    pen.moveTo(...from);
    rest.forEach((to) => pen.lineTo(...to));
    pen.stroke();
  }

  dot(pen, colour, x, y, radius) {
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 7);
    pen.fill();
  }
}
