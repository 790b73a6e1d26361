import { defineConfig } from 'vitest/config';

export default defineConfig({
  plugins: [
    {
      name: 'code for engines is text, as in the bundle',
      transform: (source, file) => (/\.(gd|cs|asmdef)$/.test(file) ? `export default ${JSON.stringify(source)}` : null),
    },
  ],
  test: {
    include: ['tests/**/*.test.ts'],
    globalSetup: 'tests/harness/bundle.ts',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 3,
    expect: { requireAssertions: true, poll: { timeout: 30_000 } },
  },
});
