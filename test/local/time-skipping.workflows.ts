import * as workflow from '@temporalio/workflow';

export const addSignal = workflow.defineSignal<[number]>('add');
export const totalQuery = workflow.defineQuery<number>('total');

export async function sleepForDays(days: number): Promise<number> {
  await workflow.sleep(`${days} days`, { summary: 'A long sleep' });
  return Date.now();
}

/** Continues as new after each signal, and ends at ten, leaving a child behind. */
export async function countToTen(carried: number): Promise<number> {
  let total = carried;
  workflow.setHandler(addSignal, (amount) => void (total += amount));
  workflow.setHandler(totalQuery, () => total);
  await workflow.condition(() => total > carried);
  if (total < 10) await workflow.continueAsNew<typeof countToTen>(total);

  workflow.upsertSearchAttributes([{ key: { name: 'Stage', type: 'KEYWORD' }, value: 'done' }]);
  await workflow.startChild(sleepForDays, {
    workflowId: 'abandoned',
    args: [3],
    parentClosePolicy: 'ABANDON',
  });
  return total;
}
