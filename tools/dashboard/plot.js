// A canvas with axes. Sizes are in rem, so that plots scale with the page.
import { element } from './page.js';

/** @typedef {[number, number]} Pair */
/** @typedef {{align?: CanvasTextAlign, colour?: string, size?: number, bold?: boolean}} Style */

const rootStyle = getComputedStyle(document.documentElement);

/** @param {string} name One of style.css's. */
export function colour(name) {
  return rootStyle.getPropertyValue(`--${name}`).trim();
}

export const kAntennaColours = ['blue', 'orange', 'green', 'pink'];

export class Plot {
  /**
   * Clears the canvas.
   * @param {string} id
   */
  constructor(id) {
    const canvas = /** @type {HTMLCanvasElement} */ (element(id));
    const rem = parseFloat(rootStyle.fontSize);
    this.width = canvas.clientWidth / rem;
    this.height = canvas.clientHeight / rem;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    this.pixelsPerRem = rem * devicePixelRatio;
    this.pen.scale(this.pixelsPerRem, this.pixelsPerRem);
    this.pen.lineJoin = this.pen.lineCap = 'round';
    this.left = 2.4;
    this.right = this.width - 0.3;
    this.top = 2;
    this.bottom = this.height - 1.3;
    /** @type {Pair} */
    this.xRange = [0, 1];
    /** @type {Pair} */
    this.yRange = [0, 1];
  }

  /** @param {number} value */
  x(value) {
    const [least, most] = this.xRange;
    return this.left + (value - least) / (most - least) * (this.right - this.left);
  }

  /** @param {number} value It is held within the range. */
  y(value) {
    const [least, most] = this.yRange;
    const share = Math.min(Math.max((value - least) / (most - least), 0), 1);
    return this.bottom - share * (this.bottom - this.top);
  }

  /**
   * @param {Pair} range
   * @param {number[]} ticks
   * @param {(tick: number) => string} [label]
   */
  xAxis(range, ticks, label = String) {
    this.xRange = range;
    for (const tick of ticks) {
      const x = this.x(tick);
      this.line([[x, this.top], [x, this.bottom]], 'grid', 0.05);
      const align = x > this.width - 1.5 ? 'right' : 'center';
      this.text(label(tick), x, this.bottom + 0.8, { align });
    }
  }

  /**
   * @param {Pair} range
   * @param {number} step Between ticks, which are multiples of it.
   * @param {{colour?: string, onRight?: boolean}} options
   */
  yAxis(range, step, { colour: name = 'muted', onRight = false } = {}) {
    this.yRange = range;
    for (let tick = Math.ceil(range[0] / step) * step; tick <= range[1]; tick += step) {
      const y = this.y(tick);
      if (!onRight) this.line([[this.left, y], [this.right, y]], 'grid', 0.05);
      this.text(`${tick}`, onRight ? this.right + 0.3 : this.left - 0.3, y,
        { align: onRight ? 'left' : 'right', colour: name });
    }
  }

  /**
   * @param {Pair[]} points On the canvas. One that is NaN breaks the line.
   * @param {string} name
   * @param {number} [width]
   */
  line(points, name, width = 0.13) {
    this.pen.beginPath();
    let joined = false;
    for (const [x, y] of points) {
      if (joined) this.pen.lineTo(x, y);
      else this.pen.moveTo(x, y);
      joined = Number.isFinite(y);
    }
    this.pen.strokeStyle = colour(name);
    this.pen.lineWidth = width;
    this.pen.stroke();
  }

  /**
   * Fills the shape that the latest line() encloses.
   * @param {string} name
   */
  tint(name) {
    this.pen.fillStyle = `${colour(name)}38`;
    this.pen.fill();
  }

  /**
   * @param {number[]} values Evenly spread over the width.
   * @param {string} name
   * @param {number} [width]
   */
  curve(values, name, width) {
    const step = (this.right - this.left) / (values.length - 1);
    this.line(values.map((value, i) => [this.left + i * step, this.y(value)]), name, width);
  }

  /**
   * @param {Pair} centre
   * @param {number} radius
   * @param {string} name
   */
  dot([x, y], radius, name) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fillStyle = colour(name);
    this.pen.fill();
  }

  /**
   * @param {Pair} corner The upper left one.
   * @param {Pair} size
   * @param {string} name
   */
  box([x, y], [width, height], name) {
    this.pen.fillStyle = colour(name);
    this.pen.fillRect(x, y, width, height);
  }

  /**
   * Returns its width.
   * @param {string} text
   * @param {number} x
   * @param {number} y Of its middle.
   * @param {Style} style
   */
  text(text, x, y, { align = 'left', colour: name = 'muted', size = 0.85, bold = false } = {}) {
    // Browsers lay out a font of under a pixel badly, so text is not scaled with the rest.
    const { pen, pixelsPerRem } = this;
    pen.save();
    pen.scale(1 / pixelsPerRem, 1 / pixelsPerRem);
    pen.font = `${bold ? 'bold ' : ''}${size * pixelsPerRem}px ${rootStyle.fontFamily}`;
    pen.textAlign = align;
    pen.textBaseline = 'middle';
    pen.fillStyle = colour(name);
    pen.fillText(text, x * pixelsPerRem, y * pixelsPerRem);
    const { width } = pen.measureText(text);
    pen.restore();
    return width / pixelsPerRem;
  }

  /** @param {[string, string][]} entries Each is a text and its colour. */
  legend(entries) {
    let x = 0;
    for (const [text, name] of entries) {
      x += 0.9 + this.text(text, x, 0.85, { colour: name, bold: true });
    }
  }

  /** @param {string} text Why there is nothing to plot. */
  note(text) {
    this.text(text, this.width / 2, this.height / 2, { align: 'center', size: 1 });
  }
}
