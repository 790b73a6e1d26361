declare module '*.gd' {
  const source: string;
  export default source;
}
