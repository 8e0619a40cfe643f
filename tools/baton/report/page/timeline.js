// The timeline. One canvas stays in view while its box scrolls, and only the tracks in view are
// drawn, so their number does not matter.

const track_height = 20;
const axis_height = 24;
// In the order of painting. A task runs while it spins, and is ready at the end of a wait.
const layers = ['running', 'event', 'lock', 'ready'];

function read_tracks() {
    const tracks = recording.tracks.map(([process, name]) => {
        const label = recording.processes > 1 ? `${name} [${process}]` : name;
        return {label, lock_wait: 0, slices: []};
    });
    const numbers = recording.timeline;
    for (let at = 0; at < numbers.length; at += 4) {
        const [place, start, length, site_number] = numbers.slice(at, at + 4);
        const site = sites[site_number - 1];
        const layer = layers.indexOf(site ? site.role : 'running');
        tracks[place].slices.push({start, end: start + length, site, layer});
        tracks[place].lock_wait += layers[layer] === 'lock' ? length : 0;
    }
    for (const track of tracks)
        track.slices.sort((one, other) => one.layer - other.layer || one.start - other.start);
    return tracks.filter(track => track.slices.length > 0)
        .sort((one, other) => other.lock_wait - one.lock_wait);
}

class timeline_view {
    constructor(tracks) {
        this.box = by_id('tracks');
        this.canvas = this.box.querySelector('canvas');
        this.all_tracks = tracks;
        this.whole = Math.max(recording.duration, 1);
        for (const track of tracks)
            this.whole = track.slices.reduce((most, part) => Math.max(most, part.end), this.whole);
        this.from = 0;
        this.span = this.whole;
        this.listen();
        this.filter('');
    }

    get left() { return Math.min(190, this.box.clientWidth / 3); }

    // Pixels for each nanosecond.
    get scale() { return (this.box.clientWidth - this.left) / this.span; }

    time_at(x) { return this.from + Math.max(x - this.left, 0) / this.scale; }

    filter(text) {
        const wanted = text.toLowerCase();
        this.tracks = this.all_tracks.filter(track => track.label.toLowerCase().includes(wanted));
        const height = axis_height + this.tracks.length * track_height;
        this.canvas.parentNode.style.height = `${height}px`;
        this.draw();
    }

    move(from) {
        this.from = Math.max(0, Math.min(from, this.whole - this.span));
        this.draw();
    }

    zoom(factor, fixed = this.from + this.span / 2) {
        // Ticks must stay further apart than a number's precision.
        const least = Math.max(100, this.whole / 1e12);
        const span = Math.min(Math.max(this.span / factor, least), this.whole);
        const from = fixed - (fixed - this.from) * span / this.span;
        this.span = span;
        this.move(from);
    }

    listen() {
        const {box, canvas} = this;
        by_id('zoom-in').onclick = () => this.zoom(2);
        by_id('zoom-out').onclick = () => this.zoom(0.5);
        by_id('zoom-all').onclick = () => this.zoom(this.span / this.whole);
        by_id('track-filter').oninput = event => this.filter(event.target.value);
        box.onscroll = () => this.draw();
        addEventListener('resize', () => this.draw());
        matchMedia('(prefers-color-scheme: dark)').onchange = () => this.draw();
        const keys = new Map([
            ['+', () => this.zoom(2)],
            ['=', () => this.zoom(2)],
            ['-', () => this.zoom(0.5)],
            ['ArrowLeft', () => this.move(this.from - this.span / 5)],
            ['ArrowRight', () => this.move(this.from + this.span / 5)],
        ]);
        box.onkeydown = event => {
            if (!keys.has(event.key) || event.ctrlKey || event.metaKey || event.altKey)
                return;
            event.preventDefault();
            keys.get(event.key)();
        };
        canvas.onwheel = event => {
            if (!event.ctrlKey && !event.metaKey)
                return;
            event.preventDefault();
            this.zoom(Math.exp(-event.deltaY / 250), this.time_at(event.offsetX));
        };
        canvas.ondblclick = event => this.zoom(4, this.time_at(event.offsetX));
        canvas.onpointerdown = event => {
            canvas.setPointerCapture(event.pointerId);
            this.grip = {x: event.clientX, from: this.from};
            hide_tip();
        };
        canvas.onpointermove = event => {
            if (canvas.hasPointerCapture(event.pointerId))
                this.move(this.grip.from - (event.clientX - this.grip.x) / this.scale);
            else
                this.describe(event);
        };
        canvas.onpointerleave = hide_tip;
    }

    describe(event) {
        const row = Math.floor((event.offsetY - axis_height + this.box.scrollTop) / track_height);
        const track = event.offsetY > axis_height && this.tracks[row];
        if (!track)
            return hide_tip();
        const time = this.time_at(event.offsetX);
        const pixel = 1 / this.scale;
        const part =
            track.slices.findLast(it => it.start - pixel <= time && time <= it.end + pixel);
        const lines = [track.label];
        if (part && event.offsetX >= this.left) {
            const layer = layers[part.layer];
            const is_wait = layer === 'lock' || layer === 'event';
            lines.push(is_wait ? `waiting for ${part.site.label}` : layer);
            lines.push(`for ${time_text(part.end - part.start)}, from ${time_text(part.start)}`);
        }
        show_tip(event, lines);
    }

    draw() {
        const {box, canvas} = this;

        canvas.style.height = `${box.clientHeight}px`;
        canvas.style.width = `${box.clientWidth}px`;
        canvas.width = box.clientWidth * devicePixelRatio;
        canvas.height = box.clientHeight * devicePixelRatio;
        const pen = canvas.getContext('2d');
        pen.scale(devicePixelRatio, devicePixelRatio);
        pen.font = '12px system-ui, sans-serif';
        pen.textBaseline = 'middle';
        const style = getComputedStyle(box);
        const names = [...layers, 'text', 'quiet', 'rule', 'card'];
        const colours = new Map(names.map(name => [name, style.getPropertyValue(`--${name}`)]));

        const first = Math.floor(box.scrollTop / track_height);
        const in_view = this.tracks.slice(first, first + box.clientHeight / track_height + 2);
        in_view.forEach((track, at) => {
            const top = axis_height + (first + at) * track_height - box.scrollTop;
            this.draw_track(pen, colours, track, top);
        });
        this.draw_axis(pen, colours);
        by_id('timeline-range').textContent =
            `${time_text(this.span)} from ${time_text(this.from)}; ` +
            `${count_text(this.tracks.length)} of ${count_text(this.all_tracks.length)} tasks`;
    }

    draw_track(pen, colours, track, top) {
        const {left, scale} = this;
        const right = this.box.clientWidth;
        pen.fillStyle = colours.get('text');
        pen.fillText(visible(track.label.slice(0, 80)), 0, top + track_height / 2);
        pen.clearRect(left - 8, top, right, track_height);
        let layer = -1;
        let painted = 0;
        for (const part of track.slices) {
            if (part.end < this.from || part.start > this.from + this.span)
                continue;
            if (part.layer !== layer) {
                layer = part.layer;
                painted = left;
                pen.fillStyle = colours.get(layers[layer]);
            }
            // Every slice gets a pixel, but many in one pixel are painted once.
            const start = Math.floor(left + (part.start - this.from) * scale);
            const end = Math.min(
                Math.max(Math.round(left + (part.end - this.from) * scale), start + 1), right);
            if (end <= painted)
                continue;
            const x = Math.max(start, painted);
            pen.fillRect(x, top + 2, end - x, track_height - 4);
            painted = end;
        }
    }

    draw_axis(pen, colours) {
        pen.fillStyle = colours.get('card');
        pen.fillRect(0, 0, this.box.clientWidth, axis_height);
        const least = Math.max(120 / this.scale, 1);
        const power = 10 ** Math.floor(Math.log10(least));
        const step = power * [1, 2, 5, 10].find(factor => factor * power >= least);
        const units = [[1e9, 's'], [1e6, 'ms'], [1e3, 'µs'], [1, 'ns']];
        const [size, unit] = units.find(([size]) => this.from + this.span >= size);
        const decimals = Math.max(0, Math.round(Math.log10(size / power)));
        for (let tick = Math.ceil(this.from / step); tick * step < this.from + this.span; ++tick) {
            const x = Math.round(this.left + (tick * step - this.from) * this.scale);
            pen.fillStyle = colours.get('rule');
            pen.fillRect(x, 2, 1, axis_height - 2);
            pen.fillStyle = colours.get('quiet');
            const text = `${(tick * step / size).toFixed(decimals)} ${unit}`;
            pen.fillText(text, x + 5, axis_height / 2);
        }
    }
}

function add_timeline() {
    const tracks = read_tracks();
    if (tracks.length > 0)
        return new timeline_view(tracks);
    const section = by_id('timeline');
    section.replaceChildren(section.firstElementChild, element('p', 'quiet', 'None was recorded.'));
}
