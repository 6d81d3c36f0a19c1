// What the server sends to the components, and the parts of Plotly that they use.

/** A number, or a date as text. */
export type Position = number | string;
export type Send = (name: string, value: object) => void;
export interface Component<Data> { data: Data; parentElement: HTMLElement; setTriggerValue: Send }

export type Trace = Record<string, any>;
export interface Figure { data: Trace[]; layout: Record<string, any> }
/** An axis as drawn. d2p takes a position to pixels from the axis's start, p2d back, and d2c to a plain number. */
export interface Axis {
  _id: string;
  _offset: number;
  _length: number;
  d2p(position: Position): number;
  p2d(pixel: number): Position;
  d2c(position: Position): number;
}
export interface Plot extends HTMLDivElement, Figure {
  _fullData: Trace[];
  _fullLayout: Record<string, any> & { xaxis: Axis; yaxis: Axis };
  on(event: string, listener: (detail: any) => void): void;
}
export interface Plotly {
  Icons: Record<string, object>;
  react(plot: Plot, data: Trace[], layout: object, config: object): Promise<unknown>;
  purge(plot: Plot): void;
  downloadImage(figure: Figure, options: object): void;
}

/** lsviz/ui/widgets/chart.py describes these. */
export interface Coordinate { name: string; stops: Position[]; labels: string[]; at: number; label?: string }
export interface Region { cells: number[]; box: Position[][]; label: string }
export interface Cut { node: number; cells: number[]; axis: number; at: Position; room: Position[]; reach?: Position[]; label: string }
export interface ChartData {
  name: string;
  label: string;
  figure: string;
  height: number;
  shrink: boolean;
  view: string;
  clickable: boolean;
  knots: Position[][] | null;
  breaks: { at: Position; kind: string }[];
  kinds: string[];
  tree: { regions: Region[]; cuts: Cut[]; editable: boolean } | null;
  crosshairs: Coordinate[][];
  readouts: string[];
  reference: Coordinate | null;
  plotly: string;
  commit: number;
}

/** lsviz/ui/widgets/sliders.py and frames.py describe these. */
export interface SliderData {
  key: string;
  label: string;
  tip: string;
  low: number;
  value: number;
  words: string[];
  frames: (string | null)[];
  status: string;
  reset: string | null;
  shows_value: boolean;
  plays: boolean;
}
export interface BarData { sliders: SliderData[]; frames: string; commit: number; ahead: number; eager: boolean }
export interface Frame {
  charts?: Record<string, Figure>;
  texts?: Record<string, string>;
  sliders?: Record<string, number>;
  refusal?: string;
}
