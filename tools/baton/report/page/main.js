// Fills the page.

function add_summary() {
    document.title = `${visible(data.command)} · Baton profile`;
    by_id('command').textContent = visible(data.command);
    by_id('ending').textContent = visible(data.ending);
    for (const warning of recording.warnings)
        by_id('warnings').append(element('li', '', warning));
    by_id('notes').append(...data.notes.map(note => element('p', '', note)));

    const total = role =>
        (sites_of(role).some(mark) ? '~' : '') + time_text(sum(sites_of(role), site => site.time));
    const totals = [
        ['Run time', time_text(recording.duration)],
        ['Waiting for locks', total('lock')],
        ['Waiting for events', total('event')],
        ['Ready but not running', total('ready')],
    ];
    for (const [title, text] of totals)
        by_id('totals').append(
            element('div', '', [element('dt', '', title), element('dd', '', text)]));
}

add_summary();
add_tables();
add_flame();
add_timeline();
// The worst lock is what the reader came for.
document.querySelector('#locks .opens')?.click();
