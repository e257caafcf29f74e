/** BokehJS, once `loadBokeh` has run. Its wheel carries no types. */
declare const Bokeh: any;

interface Window {
  /** The first worker, made by a script in the page's head. */
  spareWorker?: Worker;
}

declare module "*.txt" {
  const text: string;
  export default text;
}
