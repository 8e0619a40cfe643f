// The flame graph of wait time: all of it, then each site, then its frames from the outermost.

const flame_views = [
    {title: 'Lock waiters', role: 'lock', stacks: 'waiters', hue: 4},
    {title: 'Lock holders', role: 'lock', stacks: 'holders', hue: 265},
    {title: 'Events', role: 'event', stacks: 'waiters', hue: 185},
];
const flame_row_height = 22;
// Narrower and deeper boxes appear after a zoom.
const flame_least_share = 0.002;
const flame_most_levels = 64;

const flame_node = (name, parent) => ({name, parent, time: 0, children: new Map()});

function flame_child(parent, name) {
    if (!parent.children.has(name))
        parent.children.set(name, flame_node(name, parent));
    return parent.children.get(name);
}

function flame_tree(view) {
    const root = flame_node(`All ${view.title.toLowerCase()}`, null);
    for (const site of sites_of(view.role)) {
        const top = flame_child(root, site.label);
        for (const [place, , time] of site[view.stacks]) {
            let node = top;
            for (const frame of [...recording.stacks[place]].reverse()) {
                node = flame_child(node, data.frames[frame]);
                node.time += time;
            }
        }
        // Waits without a stack still count, so that a site is as wide as the table says.
        const with_stacks = sum(site[view.stacks], row => row[2]);
        const time = Math.max(with_stacks, view.stacks === 'waiters' ? site.time : 0);
        top.time += time;
        root.time += time;
    }
    return root;
}

// One name has one colour wherever it is.
function flame_hue(view, name) {
    let hash = 0;
    for (const character of name.slice(0, 100))
        hash = (hash * 31 + character.codePointAt(0)) % 9973;
    return view.hue + hash % 40;
}

function draw_flame(view, root, zoomed) {
    const graph = by_id('flame-graph');
    graph.replaceChildren();
    graph.style.height = '';
    if (root.time <= 0)
        return graph.append(element('p', 'quiet', 'None were recorded.'));
    const prefix = sites_of(view.role).some(mark) ? '~' : '';
    let levels = 0;

    function add_box(node, level, left, width, class_name) {
        const cost = `${prefix}${time_text(node.time)}, ${share_text(node.time, root.time)}`;
        const box = button(class_name, node === root ? `${node.name}: ${cost}` : node.name, () => {
            hide_tip();
            draw_flame(view, root, node).focus({preventScroll: true});
        });
        box.onmousemove = event => show_tip(event, [node.name, cost]);
        box.onmouseleave = hide_tip;
        box.ariaLabel = `${visible(node.name)}: ${cost}`;
        box.style.top = `${level * flame_row_height}px`;
        box.style.left = `${left * 100}%`;
        box.style.width = `${width * 100}%`;
        box.style.setProperty('--hue', flame_hue(view, node.name));
        levels = Math.max(levels, level + 1);
        return graph.appendChild(box);
    }

    function add_children(parent, level, left, levels_left) {
        for (const node of [...parent.children.values()].sort((a, b) => b.time - a.time)) {
            const width = node.time / zoomed.time;
            if (width < flame_least_share || levels_left === 0)
                break;
            add_box(node, level, left, width, '');
            add_children(node, level + 1, left, levels_left - 1);
            left += width;
        }
    }

    const path = [];
    for (let node = zoomed; node; node = node.parent)
        path.unshift(node);
    const boxes = path.map((node, level) => {
        return add_box(node, level, 0, 1, node === zoomed && node !== root ? '' : 'above');
    });
    add_children(zoomed, path.length, 0, flame_most_levels);
    graph.style.height = `${levels * flame_row_height}px`;
    return boxes.at(-1);
}

function add_flame() {
    const switches = by_id('flame-views');
    for (const view of flame_views) {
        switches.append(button('', view.title, event => {
            for (const other of switches.children)
                other.ariaPressed = String(other === event.target);
            const root = flame_tree(view);
            draw_flame(view, root, root);
        }));
    }
    switches.firstChild.click();
}
