// The plots of what the receivers see: spectrum, codes, symbols and channels.
import { kAntennaColours, Plot } from './plot.js';

/** @typedef {import('./main').View} View */

const kSampleRateMhz = 7.68;
const kChipRateMhz = 3.84;

/** @type {Record<string, string>} */
const kChannelColours = {
  CPICH: 'yellow', 'P-CCPCH': 'orange', 'HS-SCCH': 'pink', DPCH: 'green', 'HS-PDSCH': 'blue',
  OCNS: 'muted',
};

/** @param {number} bits */
export function modulationName(bits) {
  if (bits < 2) return '–';
  return ['QPSK', '8PSK'][bits - 2] || `${2 ** bits}QAM`;
}

/** @param {View} view */
export function whyNoDownlink(view) {
  return view.ue ? 'The UE has no link' : 'Only the UE sees this';
}

/** @param {number} tick */
const megahertz = (tick) => (tick === 0 ? '0 MHz' : `${tick}`);

/** @param {View} view */
export function drawSpectrum({ history }) {
  const plot = new Plot('spectrum');
  /** @type {[string, string, number[]][]} */
  const all = [['Downlink', 'blue', history.downlinkSpectrum.db],
    ['Uplink', 'orange', history.uplinkSpectrum.db]];
  const traces = all.filter(([, , db]) => db.length > 0);
  const top = 10 * Math.ceil(Math.max(...traces.flatMap(([, , db]) => db)) / 10 + 0.3);
  plot.xAxis([-kSampleRateMhz / 2, kSampleRateMhz / 2], [-3, 0, 3], megahertz);
  plot.yAxis([top - 40, top], 10);
  for (const [, name, db] of traces) plot.curve(db, name, 0.1);
  plot.legend(traces.map(([text, name]) => [text, name]));
}

/** @param {View} view */
export function drawCodePower(view) {
  const plot = new Plot('code-power');
  if (!view.downlink) return plot.note(whyNoDownlink(view));
  const { block, codePower: { db: powers } } = view.history;
  const names = powers.map(() => 'grid');
  for (const { name, first, count } of (block ? block.downlink : view.downlink).code_plan) {
    names.fill(kChannelColours[name], first, first + count);
  }
  // All the control channels lie in the first 16 codes, which are therefore drawn wider.
  const kControlCodes = 16;
  const kStretch = 5;
  const place = (/** @type {number} */ code) =>
    plot.x(code + (kStretch - 1) * Math.min(code, kControlCodes));
  plot.xRange = [0, powers.length + (kStretch - 1) * kControlCodes];
  plot.yAxis([-45, -5], 10);
  powers.forEach((db, code) => {
    const gap = code < kControlCodes || (code + 1) % 16 === 0 ? 0.1 : -0.03;
    plot.box([place(code), plot.y(db)],
      [place(code + 1) - place(code) - gap, plot.bottom - plot.y(db)], names[code]);
  });
  for (const code of [0, 8, 16, 64, 128, 192, 255]) {
    plot.text(`${code}`, place(code), plot.bottom + 0.8, { align: code < 255 ? 'left' : 'right' });
  }
  plot.legend(Object.entries(kChannelColours));
}

/** @param {View} view */
export function drawConstellation(view) {
  const plot = new Plot('constellation');
  if (!view.downlink) return plot.note(whyNoDownlink(view));
  if (!view.history.block) return plot.note('No HS-DSCH blocks');
  const { constellation: points, bits_per_symbol: bits } = view.history.block.downlink;
  const half = plot.height / 2 - 0.3;
  const unit = half / 1.5;
  const [x, y] = [plot.width / 2, plot.height / 2 + 0.2];
  plot.line([[x - half, y], [x + half, y], [NaN, NaN], [x, y - half], [x, y + half]], 'grid', 0.05);
  plot.pen.globalAlpha = 0.75;
  for (let i = 0; i < points.length; i += 2) {
    plot.dot([x + unit * points[i], y - unit * points[i + 1]], 0.1, 'pink');
  }
  plot.pen.globalAlpha = 1;
  plot.legend([[modulationName(bits), 'text']]);
}

/** @param {View} view */
export function drawChannels(view) {
  const plot = new Plot('channels');
  const channels = view.downlink && view.downlink.channels;
  if (!channels) return plot.note(whyNoDownlink(view));
  const [level] = view.history.channelLevel.db;
  const relative = (/** @type {number[]} */ db) => db.map((value) => value - level);
  plot.xAxis([-kChipRateMhz / 2, kChipRateMhz / 2], [-1.5, 0, 1.5], megahertz);
  plot.yAxis([-22, 12], 10);
  channels.each_db.forEach((db, i) => plot.curve(relative(db), kAntennaColours[i]));
  plot.curve(relative(channels.beam_db), 'yellow', 0.28);

  const paired = view.loop && view.loop.weights.length > channels.each_db.length;
  /** @type {[string, string][]} */
  const entries = channels.each_db.map((_, i) =>
    [paired ? `${2 * i + 1}+${2 * i + 2}` : `${i + 1}`, kAntennaColours[i]]);
  plot.legend([['Antenna', 'muted'], ...entries, ['Weighted', 'yellow']]);
}
