// Code that runs inside an engine is bundled as text.
declare module '*.gd' {
  const source: string;
  export default source;
}

declare module '*.cs' {
  const source: string;
  export default source;
}

declare module '*.asmdef' {
  const source: string;
  export default source;
}
