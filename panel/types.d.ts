// SPDX-License-Identifier: MIT
// The messages of docs/remote.md, as far as the page reads them, and the page's own shared types.

type Json = null | boolean | number | string | Json[] | JsonObject;
type JsonObject = { [name: string]: Json };

type Value = boolean | number | string;
type Values = Record<string, Value>;

interface Control {
  kind: "switch" | "choice" | "number";
  unit: string | null;
  min: number | null;
  max: number | null;
  step: number | null;
  choices: string[] | null;
  default: Value | null;
  read_only: boolean;
}

interface StreamStatus {
  active: boolean;
  muted: boolean;
  rate: number | null;
  latency_ms: number | null;
  dropouts: number;
}

interface Status {
  product: string;
  live: boolean;
  problems: string[];
  codec: { rate: number | null };
  speaker: StreamStatus | null;
  microphone: StreamStatus | null;
  chat: StreamStatus | null;
  call: { muted: boolean } | null;
  saved: JsonObject | null;
}

type StreamName = "speaker" | "microphone" | "chat";
type Meters = Record<
  StreamName,
  { levels_dbfs: (number | null)[]; limiter_db: number; muted: boolean } | null
>;

interface Schema {
  anyOf?: Schema[];
  type?: string;
  enum?: Value[];
  const?: Value;
  minimum?: number;
  maximum?: number;
  items?: Schema;
  properties?: Record<string, Schema>;
  description?: string;
}

type Ear = "all" | "left" | "right";

interface Filter {
  type: string;
  channel: Ear;
  frequency_hz: number;
  gain_db: number | null;
  q: number;
}

/** A GraphicEQ line. Each point is a frequency and a gain. */
interface Curve {
  channel: Ear;
  points: [number, number][];
}

interface Equalizer {
  preamp_db: Record<Ear, number>;
  filters: Filter[];
  curves?: Curve[];
  /** Of its Convolution lines. */
  files?: Partial<Record<Ear, string>>;
}

interface Edit {
  reset?: boolean;
  unset?: string[];
  set?: JsonObject;
}

interface Replies {
  hello: { protocol: number; version: string; commands: string[] };
  status: { status: Status };
  meters: { meters: Meters };
  describe: { controls: Record<string, Control> };
  get: { controls: Values };
  set: { controls: Values };
  events: object;
  report: { report: JsonObject };
  schema: { schema: Schema };
  config: { value: JsonObject; open: JsonObject; replugs: boolean; warnings: string[] };
  equalizer: { equalizer: Equalizer & { rate: number } };
}

type HeadsetEvent = { event: string; control?: string; value?: Value };

/** What one action of the user's asks for. The edit comes first, and then the controls. */
interface Change {
  label: string;
  edit?: Edit;
  controls?: Values;
}

/** The same object for all steps of one drag, so that they are undone together. */
type Gesture = object;

/** What every part of the page is given. */
interface Ui {
  headset: Headset;
  levels: Levels;
  changes: Changes;
  /** Runs the function once the page is drawn, and whenever the headset's state has changed. */
  watch(update: () => void): void;
  watchMeters(update: (meters: Meters) => void): void;
}
