// What Python sends: see ../frames.py, ../gestures.py and ../sliders.py.

/** URL parameters. It is all that the browser ever sends back. */
type State = Record<string, string>;
// biome-ignore lint/suspicious/noExplicitAny: Plotly's figures are free-form JSON.
type Json = Record<string, any>;

interface Slot {
  low: number;
  high: number;
  step: number;
  unit: number;
  log: boolean;
}

interface Handle {
  label: string;
  x: number | null;
  y: number | null;
  values: State;
  across: Slot | null;
  up: Slot | null;
  anywhere: boolean;
  remove: State | null;
  subplot: string;
}

interface Picks {
  x: number[];
  y: number[];
  values: Record<string, string[]>;
  hover: boolean;
  reach: number;
  subplot: string;
}

interface PanelSpec {
  title: string;
  data: Json[];
  layout: Json;
  /** The figure's own height, which a phone goes by. */
  height: number;
  share: number;
  handles: Handle[];
  picks: Picks[];
}

interface LegendEntry {
  name: string;
  color: string;
  symbol: string | null;
  dash: string | null;
  width: number;
}

interface Frame {
  name: string;
  /** Every parameter that the view read, defaults included. */
  values: State;
  heading: string;
  notice: string;
  more: string;
  notes: string[];
  problem: string;
  /** What it took in Python. */
  seconds: number;
  legend: LegendEntry[];
  panels: PanelSpec[];
  low: boolean;
  across: number;
}

interface SliderSpec {
  name: string;
  label: string;
  help: string;
  texts: string[];
  labels: string[];
  text: string;
  play: boolean;
}

interface Delivery {
  run: number;
  acknowledged: number;
  state: State;
  frame: Frame;
  slider: SliderSpec | null;
  partial: boolean;
  token: string;
}

/** "now" is on screen next, "ahead" may never be, and "export" goes into a file. */
type Need = "now" | "ahead" | "export";

interface Mount {
  data: Uint8Array;
  parentElement: HTMLElement;
  setStateValue(name: string, value: unknown): void;
}

interface PlotAxis {
  _offset: number;
  _length: number;
  range: number[];
  type: string;
  d2p(value: number): number;
  p2d(pixels: number): number;
}

interface Plot extends HTMLElement {
  data: Json[];
  layout: Json;
  calcdata: Json[][];
  _fullData: Json[];
  _fullLayout?: Record<string, PlotAxis | undefined>;
}

declare const Plotly: {
  react(plot: HTMLElement, figure: Json): Promise<unknown>;
  relayout(plot: HTMLElement, changes: Json): Promise<unknown>;
  toImage(plot: HTMLElement, options: Json): Promise<string>;
  purge(plot: HTMLElement): void;
};
