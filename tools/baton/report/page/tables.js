// Sortable tables, whose rows open to show more.
//
// A column has a `title` and a `value` to sort by. One of numbers also has a `text`. The column
// with a `bar` sets the first order.

const first_rows = 15;
const first_shares = 4;

function table_cell(column, row, largest) {
    if (!column.text)
        return element('td', '', column.value(row));
    const cell = element('td', 'number', column.text(row));
    if (column.bar) {
        const bar = cell.appendChild(element('div', 'bar'));
        bar.style.width = `${100 * column.value(row) / (largest || 1)}%`;
    }
    return cell;
}

// A row and its details share a tbody, so that sorting keeps them together.
function table_row(columns, row, largest, details) {
    const line = element('tr', '', columns.map(column => table_cell(column, row, largest)));
    const body = element('tbody', '', line);
    if (details) {
        const opener = element('button', '', [...line.firstChild.childNodes]);
        opener.ariaExpanded = 'false';
        line.firstChild.append(opener);
        line.className = 'opens';
        line.onclick = () => {
            const opens = body.rows.length === 1;
            opener.ariaExpanded = String(opens);
            if (!opens)
                return body.rows[1].remove();
            const cell = element('td', '', details(row));
            cell.colSpan = columns.length;
            body.append(element('tr', 'details', cell));
        };
    }
    return body;
}

function add_table(section, columns, rows, details) {
    section.hidden = false;
    if (rows.length === 0)
        return section.append(element('p', 'quiet', 'None were recorded.'));
    const first = columns.find(column => column.bar);
    const largest = rows.reduce((most, row) => Math.max(most, first.value(row)), 0);
    const bodies = new Map();
    const table = element('table');
    let shown = first_rows;

    function draw() {
        for (const body of [...table.tBodies])
            body.remove();
        for (const row of rows.slice(0, shown)) {
            if (!bodies.has(row))
                bodies.set(row, table_row(columns, row, largest, details));
            table.append(bodies.get(row));
        }
    }

    function sort_by(column) {
        const heading = headings[columns.indexOf(column)];
        const descends = heading.ariaSort ? heading.ariaSort === 'ascending' : !!column.text;
        for (const other of headings)
            other.removeAttribute('aria-sort');
        heading.ariaSort = descends ? 'descending' : 'ascending';
        const compare = column.text ? (one, other) => one - other :
                                      new Intl.Collator('en', {numeric: true}).compare;
        const sign = descends ? -1 : 1;
        rows.sort((one, other) => sign * compare(column.value(one), column.value(other)));
        draw();
    }

    const headings = columns.map(column => {
        const sorter = button('', column.title, () => sort_by(column));
        return element('th', column.text ? 'number' : '', sorter);
    });
    table.append(element('thead', '', element('tr', '', headings)));
    section.append(element('div', 'scrolls', table));
    sort_by(first);
    if (rows.length > shown) {
        section.append(button('more', `Show all ${count_text(rows.length)}`, event => {
            shown = rows.length;
            event.target.remove();
            draw();
        }));
    }
}

// Each entry is a time, and a function that gives the lines which say what took it.
function share_list(title, entries, whole, prefix) {
    const entry_row = ([time, lines]) => element('div', 'share', [
        element('span', 'number', prefix + time_text(time)),
        element('span', 'number quiet', share_text(time, whole)),
        element('div', 'code', lines().map((line, at) => element('div', at ? 'quiet' : '', line))),
    ]);
    entries.sort((one, other) => other[0] - one[0]);
    const list = element('div', '', element('h3', '', title));
    list.append(...entries.slice(0, first_shares).map(entry_row));
    if (entries.length === 0)
        list.append(element('p', 'quiet', 'None were recorded.'));
    if (entries.length > first_shares) {
        list.append(button('more', `Show all ${count_text(entries.length)}`, event => {
            event.target.replaceWith(
                element('div', '', entries.slice(first_shares).map(entry_row)));
        }));
    }
    return list;
}

function site_details(site) {
    const stack_lines = frames =>
        frames.length ? frames.map(at => data.frames[at]) : ['(no stack)'];
    const stacks = rows => rows.map(row => [row[2], () => stack_lines(recording.stacks[row[0]])]);
    const facts = [];
    if (site.made_at)
        facts.push(`Made at ${site.made_at}.`);
    if (site.objects > 1)
        facts.push(`Stands for at least ${count_text(site.objects)} objects.`);
    if (site.woken > 0)
        facts.push(`Already woken for ${mark(site)}${time_text(site.woken)} of the parked time.`);
    if (site.estimated)
        facts.push(`Estimated from ${count_text(site.samples)} samples.`);

    const lists =
        [share_list('Waiters, where they waited', stacks(site.waiters), site.time, mark(site))];
    if (site.role === 'lock') {
        const title = 'Holders that caused the wait, where they released the lock';
        const whole = sum(site.holders, row => row[2]);
        lists.push(share_list(title, stacks(site.holders), whole, mark(site)));
    }
    const tasks = site.tasks.map(row => [row[2], () => [row[0]]]);
    lists.push(share_list('Waiting tasks', tasks, site.time, mark(site)));
    return [element('p', 'quiet', facts.join(' ')), element('div', 'lists', lists)];
}

function add_tables() {
    const words = (title, key) => ({title, value: row => row[key]});
    const exact = (title, key, text) => ({...words(title, key), text: row => text(row[key])});
    const scaled = (title, key, text) =>
        ({...words(title, key), text: row => (row[key] ? mark(row) : '') + text(row[key])});
    const total = key => ({...scaled('Total', key, time_text), bar: true});
    const waits = count_title =>
        [total('time'),
         scaled(count_title, 'count', count_text),
         exact('Median', 'median', time_text),
         exact('p99', 'p99', time_text),
         exact('Longest', 'longest', time_text),
    ];
    const kind = words('Kind', 'kind');

    const lock_columns = [
        words('Lock', 'name'),
        kind,
        ...waits('Contended'),
        scaled('Spinning', 'spin', time_text),
        scaled('Parked', 'parked', time_text),
        scaled('Cross-node', 'cross_node_hand_overs', count_text),
    ];
    if (sites_of('lock').length > 0)
        add_table(by_id('locks'), lock_columns, sites_of('lock'), site_details);
    else
        document.querySelector('#locks p').textContent = 'None. No wait for a lock was recorded.';
    const event_columns = [words('Event', 'name'), kind, ...waits('Waits')];
    add_table(by_id('events'), event_columns, sites_of('event'), site_details);
    add_table(by_id('ready'), [words('Task', 'name'), ...waits('Waits')], sites_of('ready'));

    if (!recording.kernel)
        return;
    add_table(by_id('cpu'), [words('Task', 0), total(1)], recording.kernel.cpu, task => {
        return share_list('Functions', task[2].map(row => [row[1], () => [row[0]]]), task[1], '');
    });
    const futex_columns =
        [words('Task', 0), words('Futex', 1), total(3), exact('Waits', 2, count_text)];
    add_table(by_id('futexes'), futex_columns, recording.kernel.futex_waits);
}
