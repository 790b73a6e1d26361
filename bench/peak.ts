// Not maxRSS, which starts from that of the parent.
const PEAK = `parseInt(process.getBuiltinModule('fs').readFileSync('/proc/self/status', 'utf8').split('VmHWM:')[1])`;
/** An argument for Node, with which a program ends by printing its peak memory. */
export const PRINT_PEAK = `--import=data:text/javascript,process.on('exit', () => console.error(${PEAK}))`;

export function peakIn(stderr: string): number {
  return 1024 * Number(stderr.trim().split('\n').at(-1));
}
