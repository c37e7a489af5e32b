// The buttons and sliders, and the changes that they send.
import { element, show, showButtons } from './page.js';

/** @typedef {import('./state').State} State */
/** @typedef {import('./state').End} End */

/** `scale` turns a setting's value into the slider's. */
const kSliders = [
  { key: 'txdiv.delay_slots', name: 'Feedback delay', unit: ' slots', min: 1, max: 30, scale: 1 },
  { key: 'txdiv.feedback_error_rate', name: 'FBI errors', unit: ' %', min: 0, max: 50, scale: 100 },
  { key: 'channel.speed_kmh', name: 'Speed', unit: ' km/h', min: 0, max: 120, scale: 1 },
  { key: 'channel.geometry_db', name: 'Geometry', unit: ' dB', min: -5, max: 35, scale: 1 },
  { key: 'channel.bearing_deg', name: 'Bearing', unit: '°', min: -90, max: 90, scale: 1 },
];
const kLoopKeys = ['txdiv.scheme', 'txdiv.delay_slots'];
const kRefusalShownMs = 8000;

/**
 * The message for the state of the latest change, and whether it is bad news.
 * @param {State} state
 * @returns {[string, boolean]}
 */
function newsOf({ ends, errors, whole_link: wholeLink }) {
  if (errors.length > 0) return [errors[0], true];
  const { change, choices } = ends[0];
  const waiting = ends.find((end) => end.change && !end.change.done);
  if (waiting && waiting.change) return [`Changing at SFN ${waiting.change.sfn}…`, false];
  const differing = kLoopKeys.find((key) =>
    ends.some((end) => end.settings[key] !== ends[0].settings[key]));
  if (differing) return [`The ends differ in ${differing}. Set it again.`, true];
  if (choices.loop_is_fixed_while) {
    return [`The scheme is fixed while ${choices.loop_is_fixed_while}.`, false];
  }
  if (!wholeLink) {
    return ['Only the page of the demo or of utralab ctl can change the scheme.', false];
  }
  return [change && change.applied_sfn !== null ? `Changed at SFN ${change.applied_sfn}.` : '',
    false];
}

export class Controls {
  constructor() {
    /** @type {Record<string, string | number>} What the user has chosen, and is not yet sent. */
    this.wishes = {};
    this.refusal = { text: '', until: 0 };
    this.sliders = kSliders.map((slider) => this.addSlider(slider));
  }

  /** @param {typeof kSliders[0]} spec */
  addSlider(spec) {
    const label = document.createElement('label');
    const output = document.createElement('output');
    const input = document.createElement('input');
    Object.assign(input, { type: 'range', name: spec.key, min: spec.min, max: spec.max });
    input.setAttribute('aria-label', spec.name);
    label.append(spec.name, output, input);
    element(spec.key.startsWith('txdiv.') ? 'loop-sliders' : 'channel-sliders').append(label);

    const slider = { ...spec, input, output, held: false };
    input.addEventListener('input', () => {
      slider.held = true;
      output.value = input.value + spec.unit;
    });
    input.addEventListener('change', () => {
      this.wishes[spec.key] = input.valueAsNumber / spec.scale;
    });
    for (const event of ['change', 'pointerup', 'blur']) {
      input.addEventListener(event, () => { slider.held = false; });
    }
    return slider;
  }

  /** @param {State} state It has an end. */
  update(state) {
    const { choices } = state.ends[0];
    const settings = { ...state.ends[0].settings, ...this.wishes };
    const loopIsFixed = !state.whole_link || choices.loop_is_fixed_while !== null;
    const buttons = showButtons('schemes', choices.schemes, `${settings['txdiv.scheme']}`,
      (name) => { this.wishes['txdiv.scheme'] = name; });
    for (const button of buttons) button.disabled = loopIsFixed;

    element('channel').hidden = !('channel.speed_kmh' in settings);
    for (const { key, unit, scale, input, output, held } of this.sliders) {
      if (key === 'txdiv.delay_slots') {
        input.min = `${choices.least_delay_slots}`;
        input.disabled = loopIsFixed;
      }
      if (held || !(key in settings)) continue;
      const value = Number((Number(settings[key]) * scale).toFixed(1));
      input.value = `${value}`;
      output.value = value + unit;
    }
    if (performance.now() < this.refusal.until) show('message', this.refusal.text, true);
    else show('message', ...newsOf(state));
  }

  /**
   * Sends what the user has chosen. The ends take one change at a time, so it may have to wait.
   * @param {State} state
   */
  async send(state) {
    const settings = this.wishes;
    if (Object.keys(settings).length === 0) return;
    if (state.ends.some((end) => end.change && !end.change.done)) return;
    this.wishes = {};
    const response = await fetch('api/change', {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ settings }),
    });
    const answer = await response.json();
    this.refusal = response.ok ? { text: '', until: 0 }
      : { text: `Refused: ${answer.error}`, until: performance.now() + kRefusalShownMs };
  }
}
