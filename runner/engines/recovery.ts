import { join } from 'node:path';
import type { Category } from '../../shared/diagnosis/diagnosis.ts';
import { formatDuration } from '../../shared/input/quantities.ts';
import { removeTree } from '../../shared/storage/files.ts';
import type { EngineStep } from './engine-step.ts';
import { EngineFailure } from './verdict.ts';

export interface Remedy {
  /** Paths from the project's folder. */
  clears: string[];
  delayMs?: number;
}

/** One remedy for each further try. Each category has its own budget, so none uses up another's. */
export type Remedies = Partial<Record<Category, Remedy[]>>;

/** `remedies` is asked after each failure, and is told what has been cleared so far. */
export async function withRecovery<T>(
  step: EngineStep,
  root: string,
  remedies: (cleared: string[]) => Remedies,
  work: () => Promise<T>,
): Promise<T> {
  const tried: Category[] = [];
  const cleared: string[] = [];
  for (;;) {
    try {
      return await work();
    } catch (error) {
      const category = error instanceof EngineFailure && !error.isPermanent ? error.failure.category : undefined;
      const remedy = category && remedies(cleared)[category]?.[tried.filter((each) => each === category).length];
      if (!category || !remedy) throw error;
      tried.push(category);
      const { clears, delayMs = 0 } = remedy;
      const how = [
        clears.length > 0 && ` without ${clears.join(' and ')}`,
        delayMs > 0 && ` in ${formatDuration(delayMs)}`,
      ];
      step.warn(`Try ${tried.length} failed with ${category}. The next starts${how.filter(Boolean).join('')}.`);
      for (const path of clears) await removeTree(join(root, path));
      cleared.push(...clears);
      await step.wait(delayMs);
    }
  }
}
