/** A suite with every part of GameCI's format, in the shape of its manual's example. */
export const SUITE = `name: pull-request
description: What a pull request must pass
filterSets:
  smoke:
    categories:
      include: [Smoke]
      exclude: [Quarantined]
      taxonomy:
        Maturity: [Trusted]
        Scope: [Unit, Integration]
    names:
      regex: ['^Gameplay\\\\.']
runs:
  - name: fast
    editMode: true
    filterRefs: [smoke]
    filters:
      categories:
        taxonomy:
          FeedbackSpeed: [Fast, Moderate]
    timeout: 300
  - name: basic
    needs: [fast]
    editMode: true
    playMode: true
    filters:
      Maturity: Trusted, Stable
      Scope: Unit,Integration,System
    timeout: 600
  - name: extended
    needs: [basic]
    playMode: true
    filters:
      categories:
        taxonomy:
          Rigor: [Strict]
          Scope: ['End To End']
      names:
        include:
          - Gameplay.FullRegression
    timeout: 1200
`;

const FAST = ['Smoke', 'Maturity=Trusted', 'FeedbackSpeed=Fast'];
const STRICT = ['Rigor=Strict', 'Scope=End To End'];
export const edit = (fullName, more) => ({ fullName, mode: 'EditMode', assembly: 'Game.Edit', ...more });
export const play = (fullName, more) => ({ fullName, mode: 'PlayMode', assembly: 'Game.Play', ...more });

export const TESTS = [
  edit('Gameplay.Jump.Rises', { categories: FAST, fixtureCategories: ['Scope=Unit'] }),
  edit('Gameplay.Jump.Lands', { categories: [...FAST, 'Quarantined'], fixtureCategories: ['Scope=Unit'] }),
  edit('Gameplay.Jump.HasNoMaturity', {
    categories: ['Smoke', 'FeedbackSpeed=Fast'],
    fixtureCategories: ['Scope=Unit'],
  }),
  edit('Gameplay.Fall.Hurts', { categories: [...FAST, 'Scope=UnitOnly'] }),
  edit('Menu.Gameplay.Opens', { categories: [...FAST, 'Scope=Unit'] }),
  play('Gameplay.Level.Loads', { categories: ['Maturity=Stable', 'Maturity=Experimental', 'Scope=System'] }),
  play('Gameplay.FullRegression.Plays("a;b", 1.5)', { fixtureCategories: STRICT }),
  play('Gameplay.FullRegressionOld.Plays', { fixtureCategories: STRICT }),
];

export const SELECTED = {
  fast: ['Gameplay.Jump.Rises'],
  basic: ['Gameplay.Jump.Rises', 'Gameplay.Jump.Lands', 'Menu.Gameplay.Opens', 'Gameplay.Level.Loads'],
  extended: ['Gameplay.FullRegression.Plays("a;b", 1.5)'],
};
