// The plots of what the link achieves: goodput, link adaptation, HARQ and timing.
import { kHistoryS } from './history.js';
import { fixed } from './page.js';
import { Plot } from './plot.js';
import { modulationName, whyNoDownlink } from './signal_plots.js';

/** @typedef {import('./main').View} View */
/** @typedef {import('./history').Sample} Sample */

/** @type {Record<number, string>} */
const kModulationColours = { 2: 'muted', 3: 'green', 4: 'orange', 6: 'pink' };

/**
 * The air time that the history plots span. It grows with the history, up to kHistoryS.
 * @param {Sample[]} samples
 * @returns {[number, number]}
 */
function timeRange(samples) {
  const kShortestS = 6;
  const now = samples[samples.length - 1].time;
  return [Math.max(now - kHistoryS, Math.min(samples[0].time, now - kShortestS)), now];
}

/**
 * A plot with the present at its right edge, and a scale on either side.
 * @param {string} id
 * @param {Sample[]} samples
 */
function timePlot(id, samples) {
  const plot = new Plot(id);
  const [start, now] = timeRange(samples);
  const step = [2, 5].find((seconds) => 4 * seconds > now - start) || 10;
  const ticks = [0, 1, 2, 3].map((n) => now - n * step).filter((tick) => tick > start + step / 4);
  plot.left = 1.7;
  plot.right = plot.width - 1.7;
  plot.xAxis([start, now], ticks,
    (tick) => (tick === now ? 'now' : `${Math.round(tick - now)} s`));
  return plot;
}

/**
 * @param {Plot} plot
 * @param {Sample[]} samples
 * @param {(sample: Sample) => number} valueOf
 * @param {string} name
 */
function timeLine(plot, samples, valueOf, name) {
  plot.line(samples.map((sample) => [plot.x(sample.time), plot.y(valueOf(sample))]), name, 0.16);
}

/**
 * The step of a scale of four steps from zero that holds all the values.
 * @param {number[]} values
 */
function quarterStep(values) {
  const most = Math.max(0, ...values.filter(Number.isFinite));
  return [1, 2, 3, 4, 5, 6, 8, 12, 16].find((step) => 4 * step >= most) || 25;
}

/** @param {View} view */
export function drawGoodput({ history: { samples } }) {
  const plot = timePlot('goodput-history', samples);
  const step = quarterStep(samples.map((sample) => sample.goodputMbps));
  plot.yAxis([0, 4 * step], step, { colour: 'green' });
  samples.forEach((sample, i) => {
    if (i === 0 || sample.scheme === samples[i - 1].scheme) return;
    const x = plot.x(sample.time);
    plot.line([[x, plot.top], [x, plot.bottom]], 'muted', 0.06);
    plot.pen.save();
    plot.pen.translate(Math.min(x + 0.6, plot.right - 0.6), plot.bottom - 0.3);
    plot.pen.rotate(-Math.PI / 2);
    plot.text(sample.scheme, 0, 0, { colour: 'text' });
    plot.pen.restore();
  });
  timeLine(plot, samples, (sample) => sample.goodputMbps, 'green');
  plot.yAxis([-2, 6], 2, { colour: 'yellow', onRight: true });
  timeLine(plot, samples, (sample) => sample.gainDb, 'yellow');
  plot.legend([['Mbit/s', 'green'], ['Beam gain, dB', 'yellow']]);
}

/** @param {View} view */
export function drawAdaptation({ history: { samples } }) {
  const plot = timePlot('cqi-history', samples);
  plot.yAxis([0, 30], 10, { colour: 'blue' });
  plot.yAxis([0, 45], 15, { onRight: true });
  for (const { time, totals } of samples) {
    const name = kModulationColours[totals.bits_per_symbol];
    if (name) plot.dot([plot.x(time), plot.y(totals.block_bits / 1000)], 0.11, name);
  }
  plot.yRange = [0, 30];
  timeLine(plot, samples, (sample) => sample.cqi, 'blue');
  const used = [2, 3, 4, 6].filter((bits) =>
    samples.some((sample) => sample.totals.bits_per_symbol === bits));
  /** @type {[string, string][]} */
  const entries = used.map((bits) => [modulationName(bits), kModulationColours[bits]]);
  plot.legend([['CQI', 'blue'], ...entries]);
  plot.text('block, kbit', plot.right - 0.2, plot.bottom - 0.7, { align: 'right' });
}

/** @param {View} view */
export function drawHarq(view) {
  const kProcesses = 8; // With two streams, a process shares its row with its partner.
  const kNewest = 3; // Younger blocks are not yet decoded.
  const kSubframes = 40;
  const plot = new Plot('harq');
  if (!view.downlink) return plot.note(whyNoDownlink(view));
  const { blocks } = view.downlink.harq;
  if (blocks.length === 0) return plot.note('No blocks to show');
  plot.left = 1.1;
  plot.xAxis([-2 * (kNewest + kSubframes), -2 * kNewest], [-80, -50, -20], (tick) => `${tick} ms`);
  const height = (plot.bottom - plot.top) / kProcesses;
  for (let process = 0; process < kProcesses; ++process) {
    plot.text(`${process}`, 0, plot.top + (process + 0.5) * height);
  }
  for (const { age, process, repeated, ack } of blocks) {
    if (age <= kNewest || age > kNewest + kSubframes) continue;
    const good = repeated ? 'yellow' : 'green';
    plot.box([plot.x(-2 * age), plot.top + (process % kProcesses) * height],
      [plot.x(3) - plot.x(0), height - 0.12], ack ? good : 'red');
  }
  plot.legend([['ACK', 'green'], ['NACK', 'red'], ['ACK at a retry', 'yellow']]);
}

/** @param {View} view */
export function drawLatency({ nodeb, ue, downlink, history }) {
  const plot = new Plot('latency');
  const rowHeight = plot.height / 9;
  const row = (/** @type {number} */ line, /** @type {string} */ label, value = '') => {
    plot.text(label, 0, line * rowHeight, { size: 0.95 });
    plot.text(value, plot.width, line * rowHeight,
      { align: 'right', colour: 'text', size: 0.95, bold: true });
  };
  const weightsUs = (downlink && downlink.weights_loop_us) || NaN;
  row(0.8, 'Pilot to new weights', `${fixed(weightsUs / 1000, 2)} ms`);
  row(1.8, 'Block to its retry', `${fixed(history.harqLoopUs / 1000, 2)} ms`);

  [nodeb, ue].forEach((end, i) => {
    const turnaround = end && end.signals.turnaround;
    if (!end || !turnaround) return;
    const line = 3.1 + 1.8 * i;
    const lead = end.signals.tx_lead_us;
    row(line, `${i === 0 ? 'Node B' : 'UE'} host`, `${fixed(turnaround.p50_us, 0)} of ${lead} µs`);
    const bar = (/** @type {number} */ us, /** @type {string} */ name) =>
      plot.box([0, (line + 0.5) * rowHeight], [plot.width * Math.min(us / lead, 1), 0.6], name);
    bar(lead, 'grid');
    bar(turnaround.p50_us, 'blue');
    const overdue = turnaround.max_us > lead && !end.lockstep;
    plot.box([(plot.width - 0.3) * Math.min(turnaround.max_us / lead, 1), (line + 0.5) * rowHeight],
      [0.3, 0.6], overdue ? 'red' : 'text');
  });

  const { samples } = history;
  const latest = samples[samples.length - 1];
  row(6.8, 'Late slots', `${Math.max(...latest.lateSlots)} of ${latest.totals.slots}`);
  [plot.left, plot.right] = [0, plot.width];
  [plot.top, plot.bottom] = [7.4 * rowHeight, plot.height - 0.1];
  plot.xRange = timeRange(samples);
  plot.yRange = [0, Math.max(0.01, ...samples.map((sample) => sample.lateShare || 0))];
  plot.box([0, plot.top], [plot.width, plot.bottom - plot.top], 'page');
  const anyLate = samples.some((sample) => sample.lateShare > 0);
  timeLine(plot, samples, (sample) => sample.lateShare, anyLate ? 'red' : 'green');
}
