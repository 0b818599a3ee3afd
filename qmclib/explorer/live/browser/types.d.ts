// The data that Python sends (see ../frames.py, ../sliders.py and ../stage.py), and the parts of
// Streamlit's and Plotly's interfaces that the scripts use.

/** A set of URL parameters, which is the only description of a figure that the browser sends. */
type State = Record<string, string>;
// biome-ignore lint/suspicious/noExplicitAny: Plotly's figures are free-form JSON.
type Json = Record<string, any>;

/** The positions that a handle may take along one axis. ../scene.py explains the fields. */
interface DragRange {
  low: number;
  high: number;
  step: number;
  unit: number;
  log: boolean;
  origin: number;
}

/** A point to drag. `across` and `up` are its ranges along the x axis and the y axis. */
interface Handle {
  label: string;
  x: number | null;
  y: number | null;
  values: State;
  across: DragRange | null;
  up: DragRange | null;
  anywhere: boolean;
  remove: State | null;
  subplot: string;
}

/** Points to click, from up to `reach` pixels away. */
interface ClickablePoints {
  x: number[];
  y: number[];
  values: Record<string, string[]>;
  hover: boolean;
  reach: number;
  subplot: string;
}

/** One Plotly chart of a frame. */
interface PanelSpec {
  title: string;
  data: Json[];
  layout: Json;
  /** The height that Python gave the figure, in pixels. It is used only on narrow screens. */
  height: number;
  /** The relative width of the panel's column. */
  share: number;
  handles: Handle[];
  picks: ClickablePoints[];
}

interface LegendEntry {
  name: string;
  color: string;
  symbol: string | null;
  dash: string | null;
  width: number;
}

/** All that the stage shows for one state. `heading`, `notice`, `more` and `notes` are HTML. */
interface Frame {
  name: string;
  /** Every parameter that the view read, defaults included. */
  values: State;
  heading: string;
  /** The first paragraph of the caption. */
  notice: string;
  /** The other paragraphs of the caption. */
  more: string;
  notes: string[];
  /** The error message, as plain text, if the view could not draw a figure. */
  problem: string;
  /** The time that Python took for a preview. It is 0 for the frame of a run. */
  seconds: number;
  legend: LegendEntry[];
  panels: PanelSpec[];
  /** Whether to limit the height to what square panels would need. */
  low: boolean;
  /** The number of panels in a row. */
  across: number;
}

interface SliderSpec {
  name: string;
  label: string;
  help: string;
  /** The value of the URL parameter at each stop, which is a position of the slider. */
  texts: string[];
  labels: string[];
  /** The value at the current stop. */
  text: string;
  play: boolean;
}

/** The message that carries the frame of a script run. */
interface Delivery {
  run: number;
  /** The serial number of the last commit that this run has seen. */
  acknowledged: number;
  state: State;
  frame: Frame;
  slider: SliderSpec | null;
  /** Whether the view is still computing, so that more frames of this run will follow. */
  partial: boolean;
  /** The secret that identifies this visitor in requests for frames. */
  token: string;
}

/** Why frames are requested: to draw "now", to prefetch "ahead", or to "export" in a file. */
type Need = "now" | "ahead" | "export";

/** What Streamlit passes to an instance of the component. */
interface Mount {
  data: Uint8Array;
  parentElement: HTMLElement;
  setStateValue(name: string, value: unknown): void;
}

/** An axis as it is drawn. Pixels count from the chart's top left corner. */
interface Scale {
  type: string;
  range: number[];
  /** The first pixel of the axis, and its length in pixels. */
  start: number;
  length: number;
  toPixel(value: number): number;
  toData(pixel: number): number;
}

interface Plot extends HTMLElement {
  data: Json[];
  layout: Json;
  calcdata: Json[][];
  _fullData: Json[];
  _fullLayout: Json;
}

declare const Plotly: {
  react(plot: HTMLElement, figure: Json): Promise<unknown>;
  relayout(plot: HTMLElement, changes: Json): Promise<unknown>;
  toImage(plot: HTMLElement, options: Json): Promise<string>;
  purge(plot: HTMLElement): void;
};
