// How Unity's test framework selects tests and writes their results.
// A test is {fullName, categories, fixtureCategories, assembly, mode, isExplicit, seconds, outcomes, message}.

const attribute = (text) => String(text).replace(/[&<>"\n\r\t]/g, (character) => `&#${character.charCodeAt(0)};`);
const fixtureOf = ({ fullName }) => fullName.split('(')[0].replace(/\.[^.]*$/, '');

/** The root, the assembly, each namespace, the fixture and a method that has cases. A filter may match any of them. */
function namesAbove(test, productName) {
  const plain = test.fullName.split('(')[0].split('.');
  const suites = plain.map((_, index) => plain.slice(0, index + 1).join('.'));
  return [productName, `${test.assembly}.dll`, `/project/Library/ScriptAssemblies/${test.assembly}.dll`, ...suites];
}

export function select(tests, args, productName) {
  // Of a flag that is repeated, the last counts.
  const entriesOf = (flag) => (args.includes(flag) ? args[args.lastIndexOf(flag) + 1].split(';').filter(Boolean) : []);
  function judge(flag, valuesOf, matches = (entry, value) => new RegExp(entry).test(value)) {
    const entries = entriesOf(flag);
    const [wanted, unwanted] = [entries.filter((each) => each[0] !== '!'), entries.filter((each) => each[0] === '!')];
    const hits = (test, entry) => valuesOf(test).some((value) => matches(entry, value));
    return {
      asks: wanted.length > 0,
      passes: (test) =>
        (wanted.length === 0 || wanted.some((entry) => hits(test, entry))) &&
        !unwanted.some((entry) => hits(test, entry.slice(1))),
    };
  }
  const categories = judge('-testCategory', ({ categories: own = [], fixtureCategories = [] }) =>
    own.length + fixtureCategories.length > 0 ? [...own, ...fixtureCategories] : ['Uncategorized'],
  );
  const names = judge('-testFilter', (test) => [test.fullName, ...namesAbove(test, productName)]);
  const assemblies = judge(
    '-assemblyNames',
    ({ assembly }) => [assembly],
    (a, b) => a.toLowerCase() === b.toLowerCase(),
  );
  return tests.filter(
    (test) =>
      [categories, names, assemblies].every(({ passes }) => passes(test)) &&
      (!test.isExplicit || categories.asks || names.asks),
  );
}

/** Its root always says that all is well. */
export function resultsOf(tests, resultOf) {
  const properties = (name, values = []) =>
    `<properties>${values.map((value) => `<property name="${name}" value="${attribute(value)}" />`).join('')}</properties>`;
  const suites = tests.map((test) => {
    const result = resultOf(test);
    const stack = `at ${test.fullName} () [0x00000] in ${process.cwd()}/Assets/Player.cs:${test.line ?? 7}`;
    const failure =
      result === 'Failed'
        ? `<failure><message><![CDATA[${test.message ?? '  Expected: True\n  But was:  False\n'}]]></message><stack-trace>${attribute(stack)}</stack-trace></failure>`
        : '';
    return `<test-suite type="Assembly" name="${test.assembly}.dll" result="Passed">${properties('platform', [test.mode])}
<test-suite type="TestFixture" fullname="${attribute(fixtureOf(test))}" result="Passed">${properties('Category', test.fixtureCategories)}
<test-case fullname="${attribute(test.fullName)}" runstate="${test.isExplicit ? 'Explicit' : 'Runnable'}" result="${result}" duration="${test.seconds ?? 0.1}">${properties('Category', test.categories)}${failure}</test-case>
</test-suite></test-suite>`;
  });
  return `<?xml version="1.0" encoding="utf-8"?>\n<test-run result="Passed" failed="0" duration="0,1">\n${suites.join('\n')}\n</test-run>\n`;
}
