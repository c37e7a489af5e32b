// Reads the link's state ten times a second, and shows it.
import { Controls } from './controls.js';
import { LinkHistory } from './history.js';
import { drawAdaptation, drawGoodput, drawHarq, drawLatency } from './link_plots.js';
import { drawFeedbackBits, drawPattern, drawWeights } from './loop_plots.js';
import { element, fixed, show, showButtons } from './page.js';
import {
  drawChannels, drawCodePower, drawConstellation, drawSpectrum, modulationName,
} from './signal_plots.js';

/** @typedef {import('./state').State} State */
/** @typedef {import('./state').End} End */
/** @typedef {import('./state').Loop} Loop */

/**
 * One UE's link. A page that one program serves has only that end.
 * @typedef {object} View
 * @property {End | undefined} nodeb
 * @property {End | undefined} ue
 * @property {import('./state').Downlink | null | undefined} downlink
 * @property {Loop | undefined} sentLoop The UE's.
 * @property {Loop | undefined} obeyedLoop The Node B's.
 * @property {Loop | undefined} loop The Node B's if it is there, or else the UE's.
 * @property {LinkHistory} history
 */

const kPeriodMs = 100;
const kRetryMs = 1000;
const kPlots = [drawSpectrum, drawCodePower, drawConstellation, drawChannels, drawWeights,
  drawPattern, drawFeedbackBits, drawGoodput, drawAdaptation, drawHarq, drawLatency];

const controls = new Controls();
/** @type {Map<string, LinkHistory>} By the UE's name. */
const histories = new Map();
let chosenUe = '';

/**
 * Adds the state to each UE's history.
 * @param {End[]} ends
 * @returns {Map<string, View>}
 */
function viewsOf(ends) {
  const nodeb = ends.find((end) => end.end === 'nodeb');
  const ues = ends.filter((end) => end.end === 'ue');
  return new Map((ues.length > 0 ? ues : [undefined]).map((ue) => {
    const name = ue ? `UE ${ue.ue}` : '';
    const history = histories.get(name) || new LinkHistory();
    histories.set(name, history);
    const sentLoop = ue && ue.signals.loops[0];
    const obeyedLoop = nodeb && nodeb.signals.loops[(ue && ue.ue) || 0];
    const loop = obeyedLoop || sentLoop;
    history.add(nodeb, ue, loop);
    const downlink = ue && ue.signals.downlink;
    return [name, { nodeb, ue, downlink, sentLoop, obeyedLoop, loop, history }];
  }));
}

/** @param {View} view */
function showFigures({ nodeb, ue, history: { samples } }) {
  const end = /** @type {End} */ (ue || nodeb);
  const { sfn } = nodeb || end;
  const { totals, ...latest } = samples[samples.length - 1];
  const states = { searching: 'search', synchronised: 'sync', up: 'up' };
  show('clock', `SFN ${sfn === null ? '–' : `${sfn}`.padStart(4, '0')} · ` +
    `${fixed(latest.time, 0)} s · ${end.lockstep ? 'lockstep' : 'real time'}`);
  show('link', states[end.state], end.state !== 'up');
  show('goodput', fixed(latest.goodputMbps, 1));
  show('gain', fixed(latest.gainDb, 1));
  show('cqi', fixed(latest.cqi, 0));
  show('modulation', modulationName(totals.bits_per_symbol));
  show('codes', totals.codes > 0 ? `×${totals.codes}` : '');
  show('bler', fixed(100 * latest.bler, 0));
  show('late', fixed(100 * latest.lateShare, 1), latest.lateShare > 0.01);
}

async function refresh() {
  const response = await fetch('api/state');
  /** @type {State & {error?: string}} */
  const state = await response.json();
  if (!response.ok || state.ends.length === 0) throw new Error(state.error || state.errors[0]);
  const views = viewsOf(state.ends);
  const names = Array.from(views.keys());
  const name = views.has(chosenUe) ? chosenUe : names[0];
  element('ues').hidden = names.length < 2;
  showButtons('ues', names, name, (chosen) => { chosenUe = chosen; });

  const view = /** @type {View} */ (views.get(name));
  showFigures(view);
  for (const draw of kPlots) draw(view);
  controls.update(state);
  await controls.send(state);
}

async function run() {
  const started = performance.now();
  let periodMs = kPeriodMs;
  try {
    // A hidden page asks for nothing, and so costs the radio nothing.
    if (!document.hidden) await refresh();
  } catch (error) {
    periodMs = kRetryMs;
    show('link', 'gone', true);
    show('message', `No state: ${error instanceof Error ? error.message : error}`, true);
  }
  document.body.classList.toggle('stale', periodMs === kRetryMs);
  setTimeout(run, periodMs - (performance.now() - started));
}

run();
