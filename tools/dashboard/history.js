// What the page remembers of one UE's link, from state to state.

/** @typedef {import('./state').End} End */

/**
 * The rates are those of the last kWindowS. One with nothing to measure it on is NaN.
 * @typedef {object} Sample
 * @property {number} time In seconds of air time.
 * @property {Record<string, number>} totals
 * @property {number[]} lateSlots The totals of the Node B and the UE.
 * @property {string} scheme
 * @property {number} gain The beam's, at that moment, and linear.
 * @property {number} gainDb
 * @property {number} goodputMbps
 * @property {number} cqi
 * @property {number} bler
 * @property {number} lateShare Of the worse end.
 */

export const kHistoryS = 30;
const kWindowS = 1;
const kBlockShownS = 2;

/** @param {number} db */
export const fromDb = (db) => 10 ** (db / 10);
/** @param {number} power */
export const toDb = (power) => 10 * Math.log10(power);
/** @param {number[]} values */
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** An exponential average of powers, which come and go in dB. */
class Average {
  /** @param {number} share Of each new measurement. */
  constructor(share) {
    this.share = share;
    /** @type {number[]} */
    this.db = [];
  }

  /** @param {number[]} db Empty to forget. */
  add(db) {
    const old = this.db.length === db.length ? this.db : db;
    this.db = db.map((value, i) =>
      toDb(this.share * fromDb(value) + (1 - this.share) * fromDb(old[i])));
  }
}

export class LinkHistory {
  constructor() {
    /** @type {Sample[]} */
    this.samples = [];
    this.downlinkSpectrum = new Average(0.15);
    this.uplinkSpectrum = new Average(0.15);
    this.codePower = new Average(0.3);
    this.channelLevel = new Average(0.03);
    this.pattern = new Average(0.04);
    this.harqLoopUs = NaN;
    /**
     * The latest recent slot with an HS-DSCH block for this UE, which may share the cell.
     * @type {{time: number, downlink: import('./state').Downlink} | null}
     */
    this.block = null;
  }

  /**
   * At least one end is given. The link's figures are the UE's, if it is there.
   * @param {End | undefined} nodeb
   * @param {End | undefined} ue
   * @param {import('./state').Loop | undefined} loop
   */
  add(nodeb, ue, loop) {
    const downlink = ue && ue.signals.downlink;
    const channels = downlink && downlink.channels;
    this.downlinkSpectrum.add(ue ? ue.signals.spectrum_db : []);
    this.uplinkSpectrum.add(nodeb ? nodeb.signals.spectrum_db : []);
    this.codePower.add(downlink ? downlink.code_power_db : []);
    this.pattern.add(loop ? loop.pattern_db : []);
    if (channels) this.channelLevel.add([toDb(mean(channels.each_db.flat().map(fromDb)))]);
    if (downlink && downlink.harq.loop_us) this.harqLoopUs = downlink.harq.loop_us;

    const end = /** @type {End} */ (ue || nodeb);
    const time = end.metrics.air_seconds;
    if (downlink && downlink.constellation.length > 0) this.block = { time, downlink };
    if (this.block && Math.abs(time - this.block.time) > kBlockShownS) this.block = null;
    // A program that has restarted counts from zero.
    if (this.samples.some((sample) => sample.time > time)) this.samples = [];
    this.samples = this.samples.filter((sample) => sample.time > time - kHistoryS);
    this.samples.push(this.sampleOf(
      end, [nodeb, ue].map((each) => (each ? each.metrics.late_slots : 0)),
      channels ? fromDb(channels.gain_db) : NaN));
  }

  /**
   * @param {End} end
   * @param {number[]} lateSlots
   * @param {number} gain
   * @returns {Sample}
   */
  sampleOf(end, lateSlots, gain) {
    const totals = end.metrics;
    const time = totals.air_seconds;
    const previous = this.samples[this.samples.length - 1];
    const waiting = previous && end.change && !end.change.done;
    const scheme = waiting ? previous.scheme : `${end.settings['txdiv.scheme']}`;
    const recent = this.samples.filter((sample) => sample.time > time - kWindowS);
    const start = recent[0] || previous || { totals, lateSlots };
    const growth = (/** @type {string} */ key) => totals[key] - start.totals[key];
    const gains = recent.filter((sample) => sample.scheme === scheme).map((sample) => sample.gain);
    return {
      time, totals, lateSlots, scheme, gain,
      gainDb: toDb(mean([...gains, gain].filter(Number.isFinite))),
      goodputMbps: growth('delivered_bits') / growth('air_seconds') / 1e6,
      cqi: growth('cqi_points') / growth('cqi_reports'),
      bler: growth('first_transmission_errors') / growth('first_transmissions'),
      lateShare: Math.max(...lateSlots.map((late, i) => late - start.lateSlots[i])) /
        growth('slots'),
    };
  }
}
