// What GET /api/state returns, for the type check. docs/dashboard.md describes it.

export interface State {
  ends: End[];
  errors: string[];
  whole_link: boolean;
}

export interface End {
  end: 'nodeb' | 'ue';
  ue: number | null;
  sfn: number | null;
  state: 'searching' | 'synchronised' | 'up';
  lockstep: boolean;
  change: { sfn: number; done: boolean; applied_sfn: number | null } | null;
  settings: Record<string, string | number>;
  choices: { schemes: string[]; least_delay_slots: number; loop_is_fixed_while: string | null };
  metrics: Record<string, number>;
  signals: {
    spectrum_db: number[];
    tx_lead_us: number;
    turnaround: { p50_us: number; max_us: number } | null;
    loops: Loop[];
    downlink: Downlink | null;
  };
}

export interface Loop {
  weights: [number, number][];
  sttd: boolean;
  pattern_db: number[];
  fbi_first_slot: number;
  fbi_bits: string;
}

export interface Downlink {
  channels: { each_db: number[][]; beam_db: number[]; gain_db: number } | null;
  code_power_db: number[];
  code_plan: { name: string; first: number; count: number }[];
  constellation: number[];
  bits_per_symbol: number;
  harq: {
    blocks: { age: number; process: number; repeated: boolean; ack: boolean }[];
    loop_us: number | null;
  };
  weights_loop_us: number | null;
}
