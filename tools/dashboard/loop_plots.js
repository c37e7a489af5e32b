// The plots of the closed loop: the feedback bits, the weights and the beam that they make.
import { fromDb } from './history.js';
import { kAntennaColours, Plot } from './plot.js';

/** @typedef {import('./main').View} View */
/** @typedef {import('./state').Loop} Loop */
/** @typedef {import('./plot').Pair} Pair */

const kSlotsPerFrame = 15;
const kSfnPeriod = 4096;
const kNoLink = 'The UE has no link';

/**
 * @param {number} value
 * @param {number} period
 */
const wrapped = (value, period) => ((value % period) + period) % period;

/**
 * @param {Pair} centre
 * @param {number} radius
 * @param {number} degrees Clockwise from the top.
 * @returns {Pair}
 */
function polar([x, y], radius, degrees) {
  const angle = degrees * Math.PI / 180;
  return [x + radius * Math.sin(angle), y - radius * Math.cos(angle)];
}

/**
 * @param {Pair} centre
 * @param {number} radius
 * @param {number} reach In degrees to either side of the top.
 */
function arc(centre, radius, reach) {
  return Array.from({ length: 61 }, (_, i) => polar(centre, radius, reach * (i / 30 - 1)));
}

/** @param {View} view */
export function drawWeights({ loop }) {
  const plot = new Plot('weights');
  if (!loop) return plot.note(kNoLink);
  const radius = Math.min(plot.height / 2 - 0.6, plot.width / 2 - 3);
  /** @type {Pair} */
  const centre = [radius + 0.2, plot.height / 2 + 0.2];
  for (const share of [0.5, 1]) plot.line(arc(centre, share * radius, 180), 'grid', 0.05);
  for (const degrees of [0, 90]) {
    plot.line([polar(centre, radius, degrees), polar(centre, -radius, degrees)], 'grid', 0.05);
  }
  // Equal weights reach most of the way out.
  const largest = Math.max(...loop.weights.map(([re, im]) => Math.hypot(re, im)));
  const unit = radius / Math.max(1.2 / Math.sqrt(loop.weights.length), largest);
  loop.weights.forEach(([re, im], i) => {
    /** @type {Pair} */
    const tip = [centre[0] + unit * re, centre[1] - unit * im];
    // Each is thinner than the one before, so that equal weights all show.
    plot.line([centre, tip], kAntennaColours[i], 0.56 - 0.15 * i);
    plot.dot(tip, 0.62 - 0.14 * i, kAntennaColours[i]);
    const y = centre[1] + 1.7 * (i - (loop.weights.length - 1) / 2);
    const phase = `${Math.round(Math.atan2(im, re) * 180 / Math.PI)}°`;
    plot.text(`${i + 1}`, plot.width - 4.6, y,
      { colour: kAntennaColours[i], size: 1.1, bold: true });
    plot.text(re === 0 && im === 0 ? 'off' : phase, plot.width, y,
      { align: 'right', colour: 'text', size: 1.1 });
  });
  if (loop.sttd) plot.legend([['STTD', 'text']]);
}

/** @param {View} view */
export function drawPattern({ loop, history }) {
  const plot = new Plot('pattern');
  if (!loop) return plot.note(kNoLink);
  const radius = Math.min(plot.width / 2 - 0.7, plot.height - 3.6);
  /** @type {Pair} */
  const centre = [plot.width / 2, (plot.height + radius) / 2 + 1];
  // The radius is the field's strength, and the rim is the most that these antennas can give.
  const reach = (/** @type {number} */ db) => radius * Math.sqrt(fromDb(db) / loop.weights.length);
  for (const length of [reach(0), radius]) plot.line(arc(centre, length, 90), 'grid', 0.05);
  for (let degrees = -90; degrees <= 90; degrees += 30) {
    plot.line([centre, polar(centre, radius, degrees)], 'grid', 0.05);
    if (Math.abs(degrees) === 90) continue;
    plot.text(`${degrees}°`, ...polar(centre, radius + 0.7, 0.96 * degrees), { align: 'center' });
  }
  plot.text('0 dB', centre[0] + reach(0), centre[1] + 0.7, { align: 'center' });
  const outline = (/** @type {number[]} */ pattern) =>
    pattern.map((db, i) => polar(centre, reach(db), 180 * i / (pattern.length - 1) - 90));
  plot.line([centre, ...outline(loop.pattern_db), centre], 'yellow', 0.18);
  plot.tint('yellow');
  plot.line(outline(history.pattern.db), 'blue', 0.12);
  plot.legend([['Now', 'yellow'], ['Mean', 'blue']]);
}

/**
 * '0' or '1', or else empty.
 * @param {Loop | undefined} loop
 * @param {number} slot
 */
function bitAt(loop, slot) {
  if (!loop) return '';
  const position = wrapped(slot - loop.fbi_first_slot, kSfnPeriod * kSlotsPerFrame);
  const bit = loop.fbi_bits.charAt(position);
  return bit === '-' ? '' : bit;
}

/** @param {View} view */
export function drawFeedbackBits({ loop, sentLoop, obeyedLoop }) {
  const kFrames = 7;
  const plot = new Plot('fbi');
  if (!loop) return plot.note(kNoLink);
  if (loop.fbi_bits === '') return plot.note('This scheme has no feedback');
  const shown = sentLoop || loop;
  // The latest slot that both ends have seen, if they have one in common.
  const newest = shown.fbi_first_slot + shown.fbi_bits.search(/[01]-*$/);
  const inCommon = Array.from(shown.fbi_bits, (_, age) => newest - age)
    .find((slot) => bitAt(shown, slot) && bitAt(obeyedLoop, slot));
  const endFrame = Math.floor(((inCommon === undefined ? newest : inCommon) + 1) / kSlotsPerFrame);

  const left = 2.5;
  const width = (plot.width - left) / kSlotsPerFrame;
  const height = (plot.height - plot.top) / kFrames;
  for (let row = 0; row < kFrames; ++row) {
    const frame = endFrame - kFrames + row;
    const y = plot.top + row * height;
    plot.text(`${wrapped(frame, kSfnPeriod)}`, left - 0.3, y + height / 2, { align: 'right' });
    for (let column = 0; column < kSlotsPerFrame; ++column) {
      const slot = frame * kSlotsPerFrame + column;
      const [bit, obeyed] = [bitAt(shown, slot), bitAt(obeyedLoop, slot)];
      if (!bit) continue;
      const plain = bit === '1' ? 'blue' : 'grid';
      const fill = obeyed && obeyed !== bit ? 'red' : plain;
      plot.box([left + column * width, y], [width - 0.08, height - 0.12], fill);
      plot.text(bit, left + (column + 0.46) * width, y + height / 2,
        { align: 'center', colour: fill === 'grid' ? 'text' : 'page', bold: true });
    }
  }
  plot.legend([['SFN', 'muted'], [sentLoop ? 'Sent' : 'Obeyed', 'blue'],
    [sentLoop && obeyedLoop ? 'Misread' : '', 'red']]);
}
