import { examine } from '../doctor/examine.js';

const GRADE_WIDTH = 6;
const SUBJECT_WIDTH = 21;
const NEXT_LINE = `\n${' '.repeat(GRADE_WIDTH + SUBJECT_WIDTH)}`;

export async function doctor(): Promise<void> {
  const verdicts = await examine(process.env);
  for (const { grade, subject, finding, fix } of verdicts) {
    const text = fix ? `${finding}\nFix: ${fix}` : finding;
    console.log(grade.padEnd(GRADE_WIDTH) + subject.padEnd(SUBJECT_WIDTH) + text.replaceAll('\n', NEXT_LINE));
  }
  const count = (grade: string): number => verdicts.filter((verdict) => verdict.grade === grade).length;
  console.log(`\n${count('FAIL')} failure(s), ${count('warn')} warning(s).`);
  if (count('FAIL') > 0) process.exitCode = 1;
}
