// A Qt program: qt -platform linuxfb PICTURE
// Shows the picture in a full-screen window until it is ended.
#include <QGuiApplication>
#include <QPainter>
#include <QRasterWindow>

class Viewer : public QRasterWindow {
public:
	explicit Viewer(const QString &path) : picture(path) {}

private:
	void paintEvent(QPaintEvent *) override { QPainter(this).drawImage(0, 0, picture); }

	QImage picture;
};

int main(int argc, char **argv)
{
	QGuiApplication application(argc, argv);
	Viewer viewer(application.arguments().last());
	viewer.showFullScreen();
	return application.exec();
}
